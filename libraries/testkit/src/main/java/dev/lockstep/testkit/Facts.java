package dev.lockstep.testkit;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.judge.GeneratedValues;
import dev.lockstep.core.judge.Observations;
import dev.lockstep.core.judge.Place;
import dev.lockstep.core.snapshot.Snapshot;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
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
final class Facts implements GeneratedValues.Given {
    /** The source of a call's fact. That of a row is its table's name. */
    record Call(int index, String name) {
        @Override
        public String toString() {
            return name;
        }
    }

    private final RacePlan plan;
    private final Snapshot snapshot;
    private final Map<String, Table> tables = new LinkedHashMap<>();
    private final Set<String> ignored;
    private @Nullable Set<String> givenValues;

    Facts(RacePlan plan, Snapshot snapshot) {
        this.plan = plan;
        this.snapshot = snapshot;
        snapshot.contents().tables().forEach(table -> tables.put(table.name(), table));
        this.ignored = plan.ignored.stream().map(Facts::fold).collect(toSet());
        plan.ignored.forEach(this::requireKnown);
        snapshot.leaveAlone(plan.idTables.stream().map(this::table).toList());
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

    private void requireKnown(String name) {
        boolean known = name.startsWith("*.")
                || plan.names().stream().anyMatch(call -> (fold(name) + ".").startsWith(fold(call) + "."))
                || tables.values().stream()
                        .flatMap(table -> Stream.concat(
                                Stream.of(table.name()),
                                table.columns().stream().map(column -> table.name() + "." + column.name())))
                        .anyMatch(name::equalsIgnoreCase);
        if (!known) {
            throw new RaceException("ignore(\"" + name
                    + "\") names nothing. Give a table, table.column, a call, call.property, or *.name."
                    + " The tables are: " + String.join(", ", tables.keySet()) + ".");
        }
    }

    boolean ignores(String name) {
        return ignored.contains(fold(name));
    }

    /** A place under the name that {@link Race#ignore} takes for it. */
    static String nameOf(Place place) {
        String path =
                place.path().replace("[]", "").replaceFirst("^\\.", "").replaceFirst("\\.?\\((?!message)\\w+\\)$", "");
        return place.source() + (path.isEmpty() ? "" : "." + path.replace("(message)", "message"));
    }

    Observations of(TraceRecorder record, List<Snapshot.Difference> differences) {
        List<Observations.Fact> facts = new ArrayList<>();
        new TreeMap<>(record.endings).forEach((index, ending) -> {
            String name = plan.name(index);
            Map<String, @Nullable Object> values = ending.facts();
            values.replaceAll((key, value) -> switch (key) {
                case "" -> ignores(name) ? null : without(name, value);
                case "(message)" -> ignores(name) || ignores(name, "message") ? null : value;
                default -> value;
            });
            facts.add(new Observations.Fact(new Call(index, name), values, false));
        });
        for (Snapshot.Difference difference : differences) {
            Table table = difference.table();
            if (!ignores(table.name())) {
                difference
                        .added()
                        .forEach(row -> facts.add(new Observations.Fact(table.name(), row(table, row), false)));
                difference
                        .removed()
                        .forEach(row -> facts.add(new Observations.Fact(table.name(), row(table, row), true)));
            }
        }
        return new Observations(facts, record.drawn(), record.start, record.end);
    }

    private boolean ignores(String stem, String name) {
        return !ignored.isEmpty() && (ignores(stem + "." + name) || ignores("*." + name));
    }

    private @Nullable Object without(String stem, @Nullable Object value) {
        if (value instanceof Map<?, ?> properties) {
            Map<String, @Nullable Object> kept = new LinkedHashMap<>();
            properties.forEach((name, property) -> {
                if (!ignores(stem, String.valueOf(name))) {
                    kept.put(String.valueOf(name), without(stem + "." + name, property));
                }
            });
            return kept;
        }
        if (value instanceof Observations.Unordered set) {
            return new Observations.Unordered(eachWithout(stem, set.values()));
        }
        return value instanceof List<?> list ? eachWithout(stem, list) : value;
    }

    private List<@Nullable Object> eachWithout(String stem, List<?> elements) {
        return elements.stream()
                .<@Nullable Object>map(element -> without(stem, element))
                .toList();
    }

    /** With a key first, because that names the row in a report. */
    private Map<String, @Nullable Object> row(Table table, List<@Nullable String> values) {
        Map<String, @Nullable Object> row = new LinkedHashMap<>();
        IntStream.range(0, values.size())
                .boxed()
                .sorted(Comparator.comparing(i -> table.columns().get(i).role() != Table.Role.PRIMARY_KEY))
                .filter(i -> !ignores(table.name(), table.columns().get(i).name()))
                .forEach(i -> row.put(
                        table.columns().get(i).name(), value(table.columns().get(i), values.get(i))));
        return row;
    }

    private static @Nullable Object value(Table.Column column, @Nullable String text) {
        if (text == null) {
            return null;
        }
        return switch (column.type()) {
            case NUMBER, FLOAT -> text.matches("-?[\\d.]+") ? new BigDecimal(text) : text;
            case LARGE_OBJECT -> text.substring(text.indexOf(' ') + 1);
            case BINARY -> Passwords.disguised(column.name(), Bytes.ofHex(text));
            case TEXT, WHOLE_SECONDS ->
                Passwords.disguised(
                        column.name(),
                        text.matches("\\\\x(?:\\p{XDigit}{2})++") ? Bytes.ofHex(text.substring(2)) : text);
        };
    }

    private Optional<Table.Column> column(Place place) {
        return place.pattern().isEmpty() && place.source() instanceof String table
                ? Optional.ofNullable(tables.get(table)).flatMap(known -> known.column(place.path()))
                : Optional.empty();
    }

    @Override
    public boolean isKey(Place place) {
        return column(place)
                .filter(column -> column.counted()
                        || column.role().compareTo(Table.Role.KEY) >= 0
                        || (column.name().equalsIgnoreCase("id") && column.referent() == null))
                .isPresent();
    }

    @Override
    public Optional<Place> referent(Place place) {
        return column(place).map(Table.Column::referent).map(key -> Place.of(key.table(), key.column()));
    }

    @Override
    public Optional<Instant> held(String value) {
        if (givenValues == null) {
            givenValues = tables.values().stream()
                    .flatMap(table -> snapshot.rows(table.name()).stream()
                            .flatMap(row -> row(table, row.values()).values().stream()))
                    .map(String::valueOf)
                    .collect(toSet());
        }
        return givenValues.contains(value) ? Optional.of(snapshot.takenAt()) : Optional.empty();
    }
}
