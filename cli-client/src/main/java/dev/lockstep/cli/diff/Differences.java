package dev.lockstep.cli.diff;

import static java.util.Objects.requireNonNull;

import dev.lockstep.cli.run.Behaviour;
import dev.lockstep.result.Environment;
import dev.lockstep.result.RunResult;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How two sets of runs differ in behaviour.
 *
 * @param across the one setting in which the two sets differ throughout, if there is one
 */
public record Differences(
        @Nullable Across across, int compared, List<Changed> changed, List<Key> onlyBefore, List<Key> onlyAfter) {
    private static final String ABSENT = "(none)";

    public record Across(String setting, String before, String after) {}

    public record Key(String scenario, Settings settings) {}

    public record Changed(String scenario, Settings settings, List<Change> changes) {}

    public record Change(String what, String before, String after) {}

    /** One setting: a way to keep only it, and a way to leave it out. */
    private record Axis(String name, UnaryOperator<Settings> only, UnaryOperator<Settings> without) {}

    boolean none() {
        return changed.isEmpty() && onlyBefore.isEmpty() && onlyAfter.isEmpty();
    }

    static Differences between(List<RunResult> before, List<RunResult> after) {
        Function<RunResult, Settings> settings = comparable(Stream.concat(before.stream(), after.stream()));
        List<Axis> differing = axes().filter(axis -> {
                    List<Settings> left = values(before, settings, axis);
                    List<Settings> right = values(after, settings, axis);
                    return left.size() == 1 && right.size() == 1 && !left.equals(right);
                })
                .toList();
        Optional<Axis> axis = differing.size() == 1 ? Optional.of(differing.get(0)) : Optional.empty();
        Function<RunResult, Settings> shared =
                settings.andThen(axis.map(Axis::without).orElse(UnaryOperator.identity()));
        Map<Key, Map<String, Set<String>>> left = behaviours(before, shared);
        Map<Key, Map<String, Set<String>>> right = behaviours(after, shared);
        List<Key> both = left.keySet().stream().filter(right::containsKey).toList();
        return new Differences(
                axis.map(one -> new Across(
                                one.name,
                                label(values(before, settings, one).get(0), before),
                                label(values(after, settings, one).get(0), after)))
                        .orElse(null),
                both.size(),
                both.stream()
                        .map(key -> new Changed(
                                key.scenario,
                                key.settings,
                                changes(requireNonNull(left.get(key)), requireNonNull(right.get(key)))))
                        .filter(run -> !run.changes.isEmpty())
                        .toList(),
                left.keySet().stream().filter(key -> !right.containsKey(key)).toList(),
                right.keySet().stream().filter(key -> !left.containsKey(key)).toList());
    }

    private static Stream<Axis> axes() {
        return Stream.of(
                new Axis(
                        "isolation",
                        s -> new Settings(s.isolation(), null, null, null),
                        s -> new Settings(null, s.versioning(), s.snapshotIsolation(), s.lockMode())),
                new Axis(
                        "versioning",
                        s -> new Settings(null, s.versioning(), null, null),
                        s -> new Settings(s.isolation(), null, s.snapshotIsolation(), s.lockMode())),
                new Axis(
                        "snapshotIsolation",
                        s -> new Settings(null, null, s.snapshotIsolation(), null),
                        s -> new Settings(s.isolation(), s.versioning(), null, s.lockMode())),
                new Axis(
                        "lockMode",
                        s -> new Settings(null, null, null, s.lockMode()),
                        s -> new Settings(s.isolation(), s.versioning(), s.snapshotIsolation(), null)));
    }

    /** InnoDB with no switch for snapshot isolation behaves as with it off. Saved results say either, and must meet. */
    private static Function<RunResult, Settings> comparable(Stream<RunResult> all) {
        boolean anySwitch =
                all.anyMatch(run -> run.settings().snapshotIsolation() != null && !isOn(run, Database.MYSQL));
        return run -> {
            Settings own = run.settings();
            return isOn(run, Database.MYSQL) || (isOn(run, Database.MARIADB) && own.snapshotIsolation() == null)
                    ? own.withSnapshotIsolation(anySwitch ? false : null)
                    : own;
        };
    }

    private static boolean isOn(RunResult run, Database database) {
        return Optional.ofNullable(run.environment())
                .map(Environment::database)
                .filter(database.productName()::equals)
                .isPresent();
    }

    private static List<Settings> values(List<RunResult> runs, Function<RunResult, Settings> settings, Axis axis) {
        return runs.stream().map(settings).map(axis.only).distinct().toList();
    }

    private static String label(Settings value, List<RunResult> runs) {
        Optional<String> database =
                Optional.ofNullable(runs.get(0).environment()).map(Environment::database);
        return value.lockMode() == LockMode.NONE
                ? "lock mode none"
                : value.describe().isEmpty() ? database.orElse(ABSENT) : value.describe();
    }

    /** Repeated runs share a key, and so can have several values for one fact. */
    private static Map<Key, Map<String, Set<String>>> behaviours(
            List<RunResult> runs, Function<RunResult, Settings> shared) {
        Map<Key, Map<String, Set<String>>> behaviours = new LinkedHashMap<>();
        for (RunResult run : runs) {
            Map<String, Set<String>> facts = behaviours.computeIfAbsent(
                    new Key(run.scenario(), shared.apply(run)), key -> new LinkedHashMap<>());
            Behaviour.of(run)
                    .forEach((what, value) ->
                            facts.computeIfAbsent(what, key -> new TreeSet<>()).add(value));
        }
        return behaviours;
    }

    private static List<Change> changes(Map<String, Set<String>> before, Map<String, Set<String>> after) {
        return Stream.concat(before.keySet().stream(), after.keySet().stream())
                .distinct()
                .map(what -> new Change(
                        what,
                        String.join(" or ", before.getOrDefault(what, Set.of(ABSENT))),
                        String.join(" or ", after.getOrDefault(what, Set.of(ABSENT)))))
                .filter(change -> !change.before.equals(change.after))
                .toList();
    }
}
