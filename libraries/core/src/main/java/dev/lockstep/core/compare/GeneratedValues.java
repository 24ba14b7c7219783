package dev.lockstep.core.compare;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Learns from two plays of one order which values are generated, and compares plays without being misled by them.
 * Nothing is masked for its name or its type: only a place that has been seen to vary is.
 */
public final class GeneratedValues {

    /** What is known of the rows that every play starts from. */
    public interface Given {
        Given NOTHING = new Given() {};

        /** Whether a counter can fill this column: a key, a unique column, or one with a sequence. */
        default boolean isKey(ValuePath place) {
            return false;
        }

        /** The column that this one's foreign key refers to. */
        default Optional<ValuePath> referent(ValuePath place) {
            return Optional.empty();
        }

        /** When the rows were read, if one of them holds this value. */
        default Optional<Instant> held(String value) {
            return Optional.empty();
        }
    }

    /** A place that varies in a way that no id, time or random value explains. Null is no value there. */
    public record Unexplained(
            ValuePath place,
            @Nullable String first,
            @Nullable String second) {}

    /** The values that one execution had at a place, and the other did not. Null is among them as itself. */
    private record Change(List<String> first, List<String> second) {}

    private final Given given;
    private final Map<ValuePath, MaskRule> rules = new LinkedHashMap<>();

    /** For each place, the values that both plays of a pair had there, and the first of those plays. */
    private final Map<ValuePath, Map<String, Observations>> steady = new HashMap<>();

    /** Those that only one play of a pair had. Another pair can have had them in common by chance. */
    private final Map<ValuePath, Set<String>> varied = new HashMap<>();

    private final Set<ValuePath> texts = new HashSet<>();
    private final Set<ValuePath> ordered = new HashSet<>();

    public GeneratedValues(Given given) {
        this.given = given;
    }

    /** Learns from two plays of the same order, and tells what is left to explain. */
    public synchronized List<Unexplained> learn(Observations first, Observations second) {
        Map<ValuePath, Change> changes = changes(first, second);
        changes.put(ValuePath.DRAWN, new Change(List.copyOf(first.drawn()), List.copyOf(second.drawn())));
        Map<ValuePath, Set<String>> newIds = second.newIds();
        first.newIds()
                .forEach((table, ids) -> changes.put(
                        table, new Change(List.copyOf(ids), List.copyOf(newIds.getOrDefault(table, Set.of())))));
        Map<ValuePath, Unexplained> unexplained = new LinkedHashMap<>();
        changes.forEach((place, change) -> {
            if (place.holdsNewIds()) {
                return;
            }
            Optional<MaskRule> rule = ruleFor(
                    place,
                    change,
                    changes,
                    Duration.between(first.start(), second.start())
                            .abs()
                            .plus(Duration.between(first.start(), first.end()))
                            .plus(Duration.between(second.start(), second.end())));
            if (rule.isPresent()) {
                rules.merge(place, rule.get(), GeneratedValues::narrower);
            } else if (!rules.containsKey(place) && !rules.containsKey(place.whole())) {
                unexplained.putIfAbsent(
                        place.whole(), new Unexplained(place.whole(), head(change.first), head(change.second)));
            }
        });
        // A time can be random altogether, and a value made from the clock recurs by chance.
        for (Class<? extends MaskRule> kind : List.of(MaskRule.Time.class, MaskRule.Token.class)) {
            if (unexplained.isEmpty()) {
                Set<Source> sources = compare(first, second).differing();
                rules.replaceAll((place, rule) ->
                        kind.isInstance(rule) && changes.containsKey(place) && sources.contains(place.source())
                                ? new MaskRule.Any()
                                : rule);
            }
        }
        return List.copyOf(unexplained.values());
    }

    /** From now on, any value there is as good as another, unless it is null or has been steady. */
    public synchronized void leaveOut(ValuePath place) {
        rules.put(place, new MaskRule.Any());
    }

    /** A statement asks whether this column is greater than something, so the order of its new ids counts from now on. */
    public synchronized void keepOrder(ValuePath column) {
        ordered.add(column);
    }

    boolean keepsOrder(ValuePath key) {
        return ordered.contains(key);
    }

    public synchronized Comparison compare(Observations one, Observations other) {
        Comparison asTheyStand = new Comparison(one, other);
        return asTheyStand.same() ? asTheyStand : Masking.compare(this, one, other);
    }

    /**
     * With all new ids of a table alike, for executions that have not got equally far, and so have other rows. As
     * {@link Value#plain} gives them, its values have a word in place of each that is generated.
     */
    public synchronized Observations roughly(Observations execution) {
        return Masking.roughly(this, execution);
    }

    /** The places that are not compared as they stand, by how they are compared instead. */
    public synchronized Map<String, Set<ValuePath>> masked() {
        Map<String, Set<ValuePath>> masked = new LinkedHashMap<>();
        rules.forEach((place, rule) -> masked.computeIfAbsent(
                        rule.describe(ordered.contains(place)), how -> new LinkedHashSet<>())
                .add(place.whole()));
        return masked;
    }

    Map<ValuePath, MaskRule> rules() {
        return rules;
    }

    /** When a value was first known, if it is given or steady. Otherwise it is new in the play that has it. */
    Optional<List<Instant>> knownSince(ValuePath place, String value) {
        return given.held(value)
                .map(time -> List.of(time, time))
                .or(() -> Optional.ofNullable(
                                steady.getOrDefault(place, Map.of()).get(value))
                        .filter(play -> !varied.getOrDefault(place, Set.of()).contains(value))
                        .map(play -> List.of(play.start(), play.end())));
    }

    private Map<ValuePath, Change> changes(Observations first, Observations second) {
        Map<ValuePath, Map<String, Integer>> ours = tally(first);
        Map<ValuePath, Map<String, Integer>> theirs = tally(second);
        Set<ValuePath> places = new LinkedHashSet<>(ours.keySet());
        places.addAll(theirs.keySet());
        Map<ValuePath, Change> changes = new LinkedHashMap<>();
        for (ValuePath place : places) {
            Map<String, Integer> surplus = new TreeMap<>(Comparator.nullsFirst(Comparator.<String>naturalOrder()));
            surplus.putAll(ours.getOrDefault(place, Map.of()));
            theirs.getOrDefault(place, Map.of()).forEach((value, count) -> {
                if (surplus.containsKey(value)) {
                    steady.computeIfAbsent(place, key -> new HashMap<>()).putIfAbsent(value, first);
                }
                surplus.merge(value, -count, Integer::sum);
            });
            Change change = new Change(new ArrayList<>(), new ArrayList<>());
            surplus.forEach((value, count) ->
                    (count > 0 ? change.first : change.second).addAll(Collections.nCopies(Math.abs(count), value)));
            varied.computeIfAbsent(place, key -> new HashSet<>()).addAll(change.first);
            varied.computeIfAbsent(place, key -> new HashSet<>()).addAll(change.second);
            if (!change.first.isEmpty() || !change.second.isEmpty()) {
                changes.put(place, change);
            }
        }
        return changes;
    }

    private Map<ValuePath, Map<String, Integer>> tally(Observations play) {
        Map<ValuePath, Map<String, Integer>> tally = new LinkedHashMap<>();
        for (Observations.Fact fact : play.facts()) {
            fact.map((whole, value) -> {
                Value.Scalar scalar = value instanceof Value.Scalar plain ? plain : new Value.Scalar(value.plain());
                if (scalar.plain() instanceof String) {
                    texts.add(whole);
                }
                whole.words(scalar)
                        .forEach((place, word) -> tally.computeIfAbsent(place, key -> new HashMap<>())
                                .merge(scalar.plain() == null ? null : word, fact.removed() ? -1 : 1, Integer::sum));
                return value;
            });
        }
        return tally;
    }

    private Optional<MaskRule> ruleFor(
            ValuePath place, Change change, Map<ValuePath, Change> changes, Duration between) {
        List<String> values =
                Stream.concat(change.first.stream(), change.second.stream()).toList();
        if (change.first.size() != change.second.size() || values.stream().anyMatch(Objects::isNull)) {
            return Optional.empty();
        }
        if (values.stream().allMatch(ValueText::isNumber)) {
            Optional<MaskRule> id = idRule(place, change, changes);
            if (id.isPresent()) {
                return id;
            }
        }
        if (values.stream().allMatch(value -> ValueText.time(value).isPresent())) {
            return Optional.of(new MaskRule.Time(new ClockOffsets(scatter(change, between))));
        }
        boolean random = IntStream.range(0, change.first.size())
                .anyMatch(i -> ValueText.lookRandom(change.first.get(i), change.second.get(i), texts.contains(place)));
        return random ? Optional.of(MaskRule.Token.of(change.first, change.second)) : Optional.empty();
    }

    /** By how much more the times differ than the clock has moved. */
    private static Duration scatter(Change change, Duration clock) {
        return IntStream.range(0, change.first.size())
                .mapToObj(i -> Duration.between(
                                ValueText.time(change.first.get(i)).orElseThrow(),
                                ValueText.time(change.second.get(i)).orElseThrow())
                        .abs()
                        .minus(clock))
                .reduce(Duration.ZERO, BinaryOperator.maxBy(Comparator.naturalOrder()));
    }

    /** The keys that took these same numbers in both plays: the one that a foreign key names, if one does. */
    private Optional<MaskRule> idRule(ValuePath place, Change change, Map<ValuePath, Change> changes) {
        ValuePath root = place;
        Set<ValuePath> followed = new HashSet<>();
        while (followed.add(root)) {
            root = given.referent(root).filter(changes::containsKey).orElse(root);
        }
        if (given.isKey(root)) {
            return Optional.of(new MaskRule.Id(List.of(root)));
        }
        List<ValuePath> keys = changes.entrySet().stream()
                .filter(key -> key.getKey().holdsNewIds()
                        || (given.isKey(key.getKey())
                                && given.referent(key.getKey()).isEmpty()))
                .filter(key -> Set.copyOf(key.getValue().first).containsAll(change.first)
                        && Set.copyOf(key.getValue().second).containsAll(change.second))
                .map(Map.Entry::getKey)
                .toList();
        // A number that names a row is compared by that row; having been drawn says less.
        List<ValuePath> rows =
                keys.stream().filter(key -> !key.equals(ValuePath.DRAWN)).toList();
        return keys.isEmpty() ? Optional.empty() : Optional.of(new MaskRule.Id(rows.isEmpty() ? keys : rows));
    }

    private static MaskRule narrower(MaskRule known, MaskRule next) {
        if (known instanceof MaskRule.Id before && next instanceof MaskRule.Id now) {
            List<ValuePath> both =
                    before.keys().stream().filter(now.keys()::contains).toList();
            return both.isEmpty() ? new MaskRule.Any() : new MaskRule.Id(both);
        }
        if (known instanceof MaskRule.Token before && next instanceof MaskRule.Token now) {
            return new MaskRule.Token(
                    before.length(),
                    Math.min(before.leading(), now.leading()),
                    Math.min(before.trailing(), now.trailing()));
        }
        if (known instanceof MaskRule.Time before && next instanceof MaskRule.Time now) {
            return now.offsets().isLooserThan(before.offsets()) ? now : before;
        }
        return known;
    }

    private static @Nullable String head(List<String> values) {
        return values.isEmpty() ? null : values.get(0);
    }
}
