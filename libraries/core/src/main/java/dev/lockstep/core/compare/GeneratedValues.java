package dev.lockstep.core.compare;

import dev.lockstep.core.compare.RuleFinder.Change;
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
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiPredicate;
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

        /**
         * Whether an execution that looks wrong is replayed, with its serial orders, before it is reported. Only then can
         * what has merely stayed the same so far be held against it.
         */
        default boolean isConfirmedByReplay() {
            return false;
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
            @Nullable String second) {
        public boolean isNumber() {
            return first != null && second != null && ValueText.isNumber(first) && ValueText.isNumber(second);
        }
    }

    private final Given given;
    private final Map<ValuePath, MaskRule> rules = new LinkedHashMap<>();

    /** For each place, the values that both plays of a pair had there, and the first of those plays. */
    private final Map<ValuePath, Map<String, Observations>> steady = new HashMap<>();

    /** Those that only one play of a pair had. Another pair can have had them in common by chance. */
    private final Map<ValuePath, Set<String>> varied = new HashMap<>();

    private final Map<ValuePath, TokenShape> shapes = new HashMap<>();

    /** The places whose random values have stood in other places as well by chance. */
    private final Set<ValuePath> recurringByChance = new HashSet<>();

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
            Optional<MaskRule> rule = new RuleFinder(given, rules, texts)
                    .ruleFor(
                            place,
                            change,
                            changes,
                            Duration.between(first.start(), second.start())
                                    .abs()
                                    .plus(Duration.between(first.start(), first.end()))
                                    .plus(Duration.between(second.start(), second.end())));
            if (rule.isPresent()) {
                rules.merge(place, rule.get(), RuleFinder::narrower);
                learnShape(place, change);
            } else if (place.source() instanceof Source.Call call && call.failed()) {
                // An error's text can hold anything, such as a running number.
                rules.putIfAbsent(
                        change.first().size() == change.second().size() ? place : place.whole(), new MaskRule.Any());
            } else if (!rules.containsKey(place) && !rules.containsKey(place.whole())) {
                unexplained.putIfAbsent(
                        place.whole(), new Unexplained(place.whole(), head(change.first()), head(change.second())));
            }
        });
        // A time can be random altogether, and a value made from the clock recurs by chance.
        for (ValuePath place : unexplained.isEmpty() ? stillDiffering(first, second, changes) : List.<ValuePath>of()) {
            rules.computeIfPresent(place, (key, rule) -> rule instanceof MaskRule.Time ? new MaskRule.Any() : rule);
        }
        recurringByChance.addAll(unexplained.isEmpty() ? stillDiffering(first, second, changes) : List.of());
        for (ValuePath place : unexplained.isEmpty() ? stillDiffering(first, second, changes) : List.<ValuePath>of()) {
            shapeAt(place).ifPresent(TokenShape::loosen);
            rules.computeIfPresent(
                    place,
                    (key, rule) ->
                            rule instanceof MaskRule.Token && !given.isConfirmedByReplay() ? new MaskRule.Any() : rule);
        }
        return List.copyOf(unexplained.values());
    }

    private List<ValuePath> stillDiffering(Observations first, Observations second, Map<ValuePath, Change> changes) {
        Set<Source> sources = compare(first, second).differing();
        return changes.keySet().stream()
                .filter(place -> sources.contains(place.source()))
                .toList();
    }

    private void learnShape(ValuePath place, Change change) {
        if (given.isConfirmedByReplay() && rules.get(place) instanceof MaskRule.Token) {
            shapes.computeIfAbsent(place, key -> new TokenShape()).learn(change.first(), change.second());
        }
    }

    /**
     * Learns which numbers measure time, from executions of one order at different paces.
     *
     * @param executions the second was held up by the delay before each operation, and a pause followed it
     */
    public synchronized void learnPace(List<Observations> executions, Duration delay) {
        ElapsedTimes.among(executions, execution -> tally(execution.only(fact -> !fact.removed())), delay)
                .forEach(rules::putIfAbsent);
    }

    /** Whether more executions of this one's order would tell what counts of its random values. */
    public synchronized boolean isUnsureOf(Observations execution) {
        return anyToken(execution, TokenShape::isUnsureOf);
    }

    /** Whether characters of its random values count, which can have stayed the same by chance. */
    public synchronized boolean comparesCharactersOf(Observations execution) {
        return anyToken(execution, TokenShape::hasPositions);
    }

    private boolean anyToken(Observations execution, BiPredicate<TokenShape, String> wanted) {
        return !shapes.isEmpty()
                && tally(execution).entrySet().stream()
                        .anyMatch(words -> shapes.containsKey(words.getKey())
                                && words.getValue().entrySet().stream()
                                        .anyMatch(word -> word.getValue() > 0
                                                && word.getKey() != null
                                                && knownSince(words.getKey(), word.getKey())
                                                        .isEmpty()
                                                && wanted.test(shapes.get(words.getKey()), word.getKey())));
    }

    Optional<TokenShape> shapeAt(ValuePath place) {
        return Optional.ofNullable(shapes.get(place));
    }

    boolean recursByChance(ValuePath place) {
        return recurringByChance.contains(place);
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
                    (count > 0 ? change.first() : change.second()).addAll(Collections.nCopies(Math.abs(count), value)));
            varied.computeIfAbsent(place, key -> new HashSet<>()).addAll(change.first());
            varied.computeIfAbsent(place, key -> new HashSet<>()).addAll(change.second());
            if (!change.first().isEmpty() || !change.second().isEmpty()) {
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

    private static @Nullable String head(List<String> values) {
        return values.isEmpty() ? null : values.get(0);
    }
}
