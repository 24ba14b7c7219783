package dev.lockstep.testkit.internal.state;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.Value;
import dev.lockstep.core.compare.ValuePath;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.undo.Undo;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Fates;
import dev.lockstep.testkit.internal.trace.TaskEnd;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.value.Bytes;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns what a play returned and left into facts to compare, less what the test has asked to leave out. */
public final class ObservationReader implements GeneratedValues.Given {

    private final RaceSpec spec;
    private final Snapshot snapshot;
    private final ReturnValues copies;
    private final Map<String, Table> tables = new LinkedHashMap<>();
    private final Set<String> ignored;
    private final Set<String> effectsMet = new HashSet<>();

    /** Digests of the values in the given rows, sorted. The values themselves would double the copy. */
    private long @Nullable [] givenValues;

    public ObservationReader(RaceSpec spec, Snapshot snapshot, Undo undo, ReturnValues copies) {
        this.copies = copies;
        this.spec = spec;
        this.snapshot = snapshot;
        snapshot.store().tables().forEach(table -> tables.put(table.name(), table));
        this.ignored = spec.ignored().stream().map(ObservationReader::fold).collect(toSet());

        undo.ignore(this::ignores);
        undo.leaveAlone(spec.idTables().stream().map(this::table).toList());
    }

    private static String fold(String name) {
        return name.toLowerCase(Locale.ROOT);
    }

    private String table(String name) {
        return tables.keySet().stream()
                .filter(name::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(() -> new RaceException("idTable(\"" + name + "\") names no table. There are: "
                        + String.join(", ", tables.keySet()) + "."));
    }

    /** Asked after the search, which alone can tell the names of the effects. One of those may be missing only because it stopped early. */
    public void checkNames(Notes notes) {
        for (String name :
                spec.ignored().stream().filter(name -> !isKnown(name)).toList()) {
            if (effectsMet.isEmpty()) {
                throw new RaceException("ignore(\"" + name
                        + "\") names nothing. Give a table, table.column, a call, call.property, an effect, or *.name."
                        + " The tables are: " + String.join(", ", tables.keySet()) + ".");
            }
            notes.insist("ignore(\"" + name + "\") names nothing that the race met.");
        }
        spec.repeatable().stream()
                .filter(name -> !effectsMet.contains(name))
                .forEach(name -> notes.insist("atLeastOnce(\"" + name + "\") names no effect that the race met."));
    }

    private boolean isKnown(String name) {
        return name.startsWith("*.")
                || Stream.concat(spec.withThens(spec.all()).stream().map(spec::name), effectsMet.stream())
                        .anyMatch(call -> (fold(name) + ".").startsWith(fold(call) + "."))
                || tables.values().stream()
                        .flatMap(table -> Stream.concat(
                                Stream.of(table.name()),
                                table.columns().stream().map(column -> table.name() + "." + column.name())))
                        .anyMatch(stem -> name.equalsIgnoreCase(stem)
                                || (stem.contains(".") && fold(name).startsWith(fold(stem) + ".")));
    }

    public boolean ignores(String name) {
        return ignored.contains(fold(name));
    }

    /** A place under the name that {@code Race.ignore} takes for it. */
    public static String nameOf(ValuePath place) {
        String path = place.path().replace("[]", "").replaceFirst("^\\.", "");
        return place.source() + (path.isEmpty() ? "" : "." + path);
    }

    public List<Observations.Fact> facts(
            Map<Integer, CallOutcome> outcomes,
            Map<Integer, TaskEnd> tasks,
            Fates fates,
            List<TraceEvent.OutsideEffect> effects,
            List<Snapshot.Difference> differences) {
        List<Observations.Fact> facts = new ArrayList<>();
        new TreeMap<>(outcomes).forEach((call, outcome) -> {
            String name = spec.name(call);
            if (!fates.isCompared(call)) {
                facts.add(new Observations.Fact(new Source.Call(call, name, false), Value.of(null), false));
                return;
            }
            boolean threw = outcome instanceof CallOutcome.Threw;
            Value value = !ignores(name)
                    ? without(name, outcome.compared())
                    : threw ? Value.of(outcome.kindOfFailure()) : Value.of(null);
            facts.add(
                    new Observations.Fact(new Source.Call(call, name, threw || outcome.status() >= 400), value, false));
        });
        tasks.forEach((task, end) -> {
            int call = spec.workers().root(task);
            if (end.heed() == TaskEnd.Heed.NOBODY
                    && end.outcome() instanceof CallOutcome.Returned returned
                    && !ignores(spec.name(call))) {
                returned.value()
                        .ifPresent(value -> facts.add(new Observations.Fact(
                                new Source.Tasks(call, spec.name(call)), without(spec.name(call), value), false)));
            }
        });
        for (TraceEvent.OutsideEffect effect : effects) {
            effectsMet.add(effect.name());
            Observations.Fact fact = new Observations.Fact(
                    new Source.Irreversible(effect.name()), without(effect.name(), effect.values()), false);
            if (!ignores(effect.name()) && !(spec.repeatable().contains(effect.name()) && facts.contains(fact))) {
                facts.add(fact);
            }
        }
        for (Snapshot.Difference difference : differences) {
            Table table = difference.table();
            if (!ignores(table.name())) {
                Source source = new Source.Stored(table.name());
                difference.added().forEach(row -> facts.add(new Observations.Fact(source, row(table, row), false)));
                difference.removed().forEach(row -> facts.add(new Observations.Fact(source, row(table, row), true)));
            }
        }
        return facts;
    }

    private boolean ignores(String stem, String name) {
        return !ignored.isEmpty() && (ignores(stem + "." + name) || ignores("*." + name));
    }

    private Value without(String stem, Value value) {
        if (value instanceof Value.Fields fields) {
            Map<String, Value> kept = new LinkedHashMap<>(fields.byName());
            kept.keySet().removeIf(name -> ignores(stem, name));
            kept.replaceAll((name, field) -> without(stem + "." + name, field));
            return new Value.Fields(fields.type(), kept);
        } else if (value instanceof Value.Unordered set) {
            return new Value.Unordered(eachWithout(stem, set.values()));
        }
        return value instanceof Value.Sequence list ? new Value.Sequence(eachWithout(stem, list.values())) : value;
    }

    private List<Value> eachWithout(String stem, List<Value> elements) {
        return elements.stream().map(element -> without(stem, element)).toList();
    }

    /** With a key first, because that names the row in a report. */
    private Value.Fields row(Table table, List<@Nullable String> values) {
        Map<String, Value> row = new LinkedHashMap<>();
        IntStream.range(0, values.size())
                .boxed()
                .sorted(Comparator.comparing(i -> table.columns().get(i).role() != Table.Role.PRIMARY_KEY))
                .filter(i -> !ignores(table.name(), table.columns().get(i).name()))
                .forEach(i -> row.put(
                        table.columns().get(i).name(),
                        without(
                                table.name() + "." + table.columns().get(i).name(),
                                value(table.columns().get(i), values.get(i)))));
        return new Value.Fields("", row);
    }

    private Value value(Table.Column column, @Nullable String text) {
        if (text == null) {
            return Value.of(null);
        }
        return switch (column.type()) {
            case NUMBER, FLOAT -> Value.of(text.matches("-?[\\d.]+") ? new BigDecimal(text) : text);
            case LARGE_OBJECT -> copies.ofColumn(column.name(), text.substring(text.indexOf(' ') + 1));
            case BINARY -> copies.ofColumn(column.name(), Bytes.ofHex(text));
            case TEXT, WHOLE_SECONDS ->
                copies.ofColumn(
                        column.name(),
                        text.matches("\\\\x(?:\\p{XDigit}{2})++") ? Bytes.ofHex(text.substring(2)) : text);
        };
    }

    private Optional<Table.Column> column(ValuePath place) {
        return place.pattern().isEmpty() && place.source() instanceof Source.Stored stored
                ? Optional.ofNullable(tables.get(stored.table())).flatMap(known -> known.column(place.path()))
                : Optional.empty();
    }

    @Override
    public boolean isConfirmedByReplay() {
        return true;
    }

    @Override
    public boolean isKey(ValuePath place) {
        return column(place)
                .filter(column -> column.counted()
                        || column.role().compareTo(Table.Role.KEY) >= 0
                        || (column.name().equalsIgnoreCase("id") && column.referent() == null))
                .isPresent();
    }

    @Override
    public Optional<ValuePath> referent(ValuePath place) {
        return column(place).map(Table.Column::referent).map(key -> ValuePath.ofColumn(key.table(), key.column()));
    }

    @Override
    public Optional<Instant> held(String value) {
        if (givenValues == null) {
            givenValues = tables.values().stream()
                    .flatMap(table -> snapshot.values(table).stream()
                            .flatMap(row -> new Observations(
                                            List.of(new Observations.Fact(
                                                    new Source.Stored(table.name()), row(table, row), false)),
                                            Set.of(),
                                            Instant.EPOCH,
                                            Instant.EPOCH)
                                    .values().stream()))
                    .mapToLong(ObservationReader::digest)
                    .sorted()
                    .toArray();
        }
        return Arrays.binarySearch(givenValues, digest(value)) >= 0
                ? Optional.of(snapshot.takenAt())
                : Optional.empty();
    }

    /** FNV-1a. */
    private static long digest(String value) {
        return value.chars().asLongStream().reduce(0xcbf29ce484222325L, (hash, c) -> (hash ^ c) * 0x100000001b3L);
    }
}
