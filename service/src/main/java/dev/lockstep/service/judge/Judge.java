package dev.lockstep.service.judge;

import dev.lockstep.core.judge.Observations;
import dev.lockstep.core.judge.SerialSearch;
import dev.lockstep.home.Secrets;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Judging;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.service.engine.OutOfTimeException;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.Stage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a serial order of a play's committed transactions that sees the same values and leaves the same rows, by
 * playing such orders on the same database. One judge serves all plays of a plan, and plays each serial order once.
 */
public final class Judge {
    private static final int MOST_MISMATCHES = 6;
    private static final int MOST_REMEMBERED = 2_000;

    /** Enough for eight units whose writes commute. The verdict stands without this search, so it may give up. */
    private static final int MOST_TRIES_FOR_HARM = 1_100;

    /** A serial order that does not explain a play, and how it differs. */
    record Mismatch(
            SerialOrder order,
            Play replay,
            Differences.Difference difference,
            Optional<Differences.Difference> inFinalRows) {}

    /** What is wrong with a play, least first. */
    public enum Harm {
        NONE,
        /** A serial order has the same effects. Only what a step saw is not explained. */
        STALE_READ,
        /** One leaves the same rows, but decides a condition otherwise, or fails. */
        STALE_DECISION,
        /** The serial orders are too many to tell whether one leaves the same rows. */
        UNKNOWN,
        WRONG_ROWS
    }

    /**
     * A verdict with its reasons.
     *
     * @param match the serial order that explains the play
     * @param exhaustive whether the mismatches are those of all serial orders
     * @param nearest how the serial order that leaves the same rows differs, if there is one
     */
    public record Judgement(
            Play play,
            @Nullable SerialOrder match,
            List<Mismatch> mismatches,
            boolean exhaustive,
            Harm harm,
            Optional<Mismatch> nearest) {
        public Verdict verdict() {
            return match == null || !play.aftermath().brokenInvariants().isEmpty() ? Verdict.ANOMALY : Verdict.SAFE;
        }

        public @Nullable Boolean rowsExplained() {
            return harm == Harm.UNKNOWN ? null : harm != Harm.WRONG_ROWS;
        }
    }

    private final Map<SerialOrder, Play> replays = new ConcurrentHashMap<>();
    private final Calibration calibration = new Calibration();

    public Judgement judge(Stage stage, Play play) {
        return new Case(stage, play).decide();
    }

    /** What the verdicts so far have left out. */
    public List<String> notes(Plan plan) {
        return Stream.concat(
                        calibration.notes().stream(),
                        Stream.of("With judge: effects, the verdict leaves out what the steps saw.")
                                .filter(note -> plan.scenario().judge() == Judging.EFFECTS))
                .toList();
    }

    /** The final rows with no versions, and a word in place of each generated value. */
    public Map<String, List<Map<String, @Nullable Object>>> steadyRows(Play play) {
        Observations blanked = calibration.generated.blanked(Differences.observe(play));
        Map<String, List<Map<String, @Nullable Object>>> rows = new LinkedHashMap<>();
        play.finalRows()
                .keySet()
                .forEach(table -> rows.put(
                        table,
                        blanked.rows(table, false).stream()
                                .limit(Scenario.MOST_ROWS)
                                .map(Judge::plain)
                                .toList()));
        return rows;
    }

    private static Map<String, @Nullable Object> plain(Map<?, ?> row) {
        Map<String, @Nullable Object> plain = new LinkedHashMap<>();
        row.forEach((name, value) -> plain.put(name.toString(), plainValue(value)));
        return plain;
    }

    private static @Nullable Object plainValue(@Nullable Object value) {
        if (value instanceof Observations.Unordered set) {
            return set.values().stream()
                    .map(Judge::plainValue)
                    .sorted(Comparator.comparing(String::valueOf))
                    .toList();
        }
        return value instanceof Map<?, ?> nested ? plain(nested) : value;
    }

    /** One play before the judge. */
    private final class Case {
        private final Stage stage;
        private final Play play;
        private final CommittedWork work;
        private final long deadline;
        private final Differences.Scope scope;

        Case(Stage stage, Play play) {
            this.stage = stage;
            this.play = play;
            this.deadline =
                    System.nanoTime() + stage.plan().timeLimit().multipliedBy(2).toNanos();
            this.scope = stage.plan().scenario().judge() == Judging.EFFECTS
                    ? Differences.Scope.EFFECTS
                    : Differences.Scope.EVERYTHING;
            this.work = new CommittedWork(stage.plan(), play, this::outlastRollback);
        }

        /** As on MariaDB after DDL, or in a table with no transactions. */
        private boolean outlastRollback(int unit, List<Integer> steps) {
            Function<SerialOrder, Observations> rows =
                    order -> Differences.observe(replay(order)).only(fact -> !(fact.source() instanceof Integer));
            SerialOrder nothing = new SerialOrder(List.of(), List.of());
            Observations after = rows.apply(new SerialOrder(List.of(unit), List.of(steps)));
            if (!after.net().equals(rows.apply(nothing).net())) {
                calibration.learn(stage, nothing, replay(nothing));
            }
            return !calibration.generated.compare(after, rows.apply(nothing)).same();
        }

        Judgement decide() {
            SerialOrder asCommitted = work.inCommitOrder();
            Search search = new Search(scope, Integer.MAX_VALUE);
            Optional<SerialOrder> match =
                    mismatch(asCommitted, scope).isEmpty() ? Optional.of(asCommitted) : Optional.empty();
            if (match.isEmpty()) {
                calibration.learn(stage, asCommitted, replay(asCommitted));
                match = search.find();
            }
            if (match.isPresent()) {
                return new Judgement(play, match.get(), List.of(), false, Harm.NONE, Optional.empty());
            }
            Harm harm;
            Optional<SerialOrder> nearest = Optional.empty();
            try {
                nearest = scope == Differences.Scope.EFFECTS
                        ? nearest
                        : new Search(Differences.Scope.EFFECTS, MOST_TRIES_FOR_HARM).find();
                harm = nearest.isPresent() ? Harm.STALE_READ : Harm.STALE_DECISION;
                nearest = nearest.or(() -> new Search(Differences.Scope.ROWS, MOST_TRIES_FOR_HARM).find());
                harm = nearest.isPresent() ? harm : Harm.WRONG_ROWS;
            } catch (OutOfTimeException e) {
                harm = Harm.UNKNOWN;
            }
            return new Judgement(
                    play,
                    null,
                    search.mismatches,
                    SerialSearch.triesAll(work.units().size()),
                    harm,
                    nearest.flatMap(order -> mismatch(order, scope)));
        }

        private Play replay(SerialOrder order) {
            Play known = replays.get(order);
            if (known != null) {
                return known;
            }
            if (System.nanoTime() - deadline > 0) {
                throw OutOfTimeException.judging(stage.plan().timeLimit());
            }
            if (replays.size() >= MOST_REMEMBERED) {
                replays.clear();
            }
            Play played = stage.playSerially(order.allSteps(), false);
            replays.put(order, played);
            return played;
        }

        private Optional<Mismatch> mismatch(SerialOrder order, Differences.Scope asFarAs) {
            Play replay = replay(order);
            Differences differences = new Differences(
                    calibration.generated,
                    play,
                    work,
                    replay,
                    asFarAs,
                    order.units().containsAll(work.units()));
            return differences
                    .first()
                    .map(difference -> new Mismatch(order, replay, difference, differences.inFinalRows()));
        }

        /** One search of the serial orders. */
        private final class Search implements SerialSearch.Replays {
            final List<Mismatch> mismatches = new ArrayList<>();
            private final Differences.Scope asFarAs;
            private int triesLeft;

            Search(Differences.Scope asFarAs, int tries) {
                this.asFarAs = asFarAs;
                this.triesLeft = tries;
            }

            Optional<SerialOrder> find() {
                return SerialSearch.find(work.units(), this).map(work::inOrder);
            }

            @Override
            public boolean agrees(List<Integer> units) {
                if (triesLeft-- == 0) {
                    throw OutOfTimeException.judging(stage.plan().timeLimit());
                }
                SerialOrder order = work.inOrder(units);
                Optional<Mismatch> mismatch = mismatch(order, asFarAs);
                if (mismatch.isPresent() && units.size() == work.units().size() && mayHaveOtherValues()) {
                    calibration.learn(stage, order, replay(order));
                    mismatch = mismatch(order, asFarAs);
                }
                mismatch.filter(found -> mismatches.size() < MOST_MISMATCHES).ifPresent(mismatches::add);
                return mismatch.isEmpty();
            }

            /** A step of one order can see, or write, a generated value that it does not in the first. */
            private boolean mayHaveOtherValues() {
                return stage.mayGenerateValues() && mismatches.size() < MOST_MISMATCHES;
            }

            @Override
            public Object stateAfter(List<Integer> beginning) {
                return Secrets.fingerprint(
                        steadyRows(replay(work.inOrder(beginning))).toString());
            }
        }
    }
}
