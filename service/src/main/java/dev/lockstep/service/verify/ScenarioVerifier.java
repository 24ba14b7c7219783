package dev.lockstep.service.verify;

import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.Value;
import dev.lockstep.core.verify.SerialReplays;
import dev.lockstep.core.verify.SerializabilityVerifier;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Judging;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.service.engine.OutOfTimeException;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioRunner;
import dev.lockstep.service.engine.ScenarioTrace;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a serial order of a play's committed transactions that sees the same values and leaves the same rows, by
 * playing such orders on the same database. One judge serves all plays of a plan, and plays each serial order once.
 */
public final class ScenarioVerifier {

    /** Enough for eight units whose writes commute. The verdict stands without this search, so it may give up. */
    private static final int MOST_TRIES_FOR_HARM = 1_100;

    /** A serial order that does not explain a play, and how it differs. */
    record Mismatch(
            SerialOrder order,
            ScenarioTrace replay,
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
            ScenarioTrace play,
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

    private final SerialReplays<SerialOrder, ScenarioTrace> replays = new SerialReplays<>();
    private final Calibration calibration = new Calibration();

    /** Whether the same serial orders have been played again and again elsewhere, and nothing in them varied. */
    private boolean steady;

    /** For a play that this one has judged, written as a scenario of its own. */
    public ScenarioVerifier forWitness() {
        ScenarioVerifier next = new ScenarioVerifier();
        next.steady = calibration.foundNothing();
        return next;
    }

    public Judgement verify(ScenarioRunner runner, ScenarioTrace play) {
        return new Case(runner, play).decide();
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
    public Map<String, List<Map<String, @Nullable Object>>> steadyRows(ScenarioTrace play) {
        Observations blanked = calibration.generated.roughly(Differences.observe(play));
        Map<String, List<Map<String, @Nullable Object>>> rows = new LinkedHashMap<>();
        play.finalRows()
                .keySet()
                .forEach(table -> rows.put(
                        table,
                        blanked.rows(new Source.Stored(table), false).stream()
                                .limit(Scenario.MOST_ROWS)
                                .map(row -> new Value.Fields("", row).plain())
                                .toList()));
        return rows;
    }

    /** One play before the judge. */
    private final class Case {
        private final ScenarioRunner runner;
        private final ScenarioTrace play;
        private final CommittedWork work;
        private final long deadline;
        private final Differences.Scope scope;

        Case(ScenarioRunner runner, ScenarioTrace play) {
            this.runner = runner;
            this.play = play;
            this.deadline = System.nanoTime()
                    + runner.plan().timeLimit().multipliedBy(2).toNanos();
            this.scope = runner.plan().scenario().judge() == Judging.EFFECTS
                    ? Differences.Scope.EFFECTS
                    : Differences.Scope.EVERYTHING;
            this.work = new CommittedWork(runner.plan(), play, this::outlastRollback);
        }

        /** As on MariaDB after DDL, or in a table with no transactions. */
        private boolean outlastRollback(int unit, List<Integer> steps) {
            Function<SerialOrder, Observations> rows = order -> Differences.observe(replay(order))
                    .only(fact -> fact.source().isStored());
            SerialOrder nothing = new SerialOrder(List.of(), List.of());
            Observations after = rows.apply(new SerialOrder(List.of(unit), List.of(steps)));
            if (!after.net().equals(rows.apply(nothing).net())) {
                calibration.learn(runner, nothing, replay(nothing));
            }
            return !calibration.generated.compare(after, rows.apply(nothing)).same();
        }

        Judgement decide() {
            var result =
                    SerializabilityVerifier.verify(List.copyOf(work.units()), new Subject(scope, Integer.MAX_VALUE));
            if (result.match().isPresent()) {
                return new Judgement(
                        play, work.inOrder(result.match().get()), List.of(), false, Harm.NONE, Optional.empty());
            }
            Harm harm;
            Optional<SerialOrder> nearest = Optional.empty();
            try {
                nearest = scope == Differences.Scope.EFFECTS ? nearest : nearest(Differences.Scope.EFFECTS);
                harm = nearest.isPresent() ? Harm.STALE_READ : Harm.STALE_DECISION;
                nearest = nearest.or(() -> nearest(Differences.Scope.ROWS));
                harm = nearest.isPresent() ? harm : Harm.WRONG_ROWS;
            } catch (OutOfTimeException e) {
                harm = Harm.UNKNOWN;
            }
            return new Judgement(
                    play,
                    null,
                    result.refutations(),
                    result.exhaustive(),
                    harm,
                    nearest.flatMap(order -> mismatch(order, scope)));
        }

        private Optional<SerialOrder> nearest(Differences.Scope asFarAs) {
            return SerializabilityVerifier.search(work.units(), new Subject(asFarAs, MOST_TRIES_FOR_HARM))
                    .match()
                    .map(work::inOrder);
        }

        private ScenarioTrace replay(SerialOrder order) {
            return replays.of(order, unknown -> {
                if (System.nanoTime() - deadline > 0) {
                    throw OutOfTimeException.judging(runner.plan().timeLimit());
                }
                return runner.playSerially(order.allSteps(), false);
            });
        }

        private Optional<Mismatch> mismatch(SerialOrder order, Differences.Scope asFarAs) {
            ScenarioTrace replay = replay(order);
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

        /** The execution, as far as one search asks of a serial order. */
        private final class Subject implements SerializabilityVerifier.Subject<Mismatch> {
            private final Differences.Scope asFarAs;
            private final int mostTries;
            private final Set<List<Integer>> tried = new HashSet<>();

            Subject(Differences.Scope asFarAs, int mostTries) {
                this.asFarAs = asFarAs;
                this.mostTries = mostTries;
            }

            @Override
            public Optional<Mismatch> difference(List<Integer> units) {
                if (tried.add(units) && tried.size() > mostTries) {
                    throw OutOfTimeException.judging(runner.plan().timeLimit());
                }
                return mismatch(work.inOrder(units), asFarAs);
            }

            @Override
            public void calibrate(List<Integer> units) {
                calibration.learn(runner, work.inOrder(units), replay(work.inOrder(units)));
            }

            /** Calibrating takes several replays, and can wait for the clock, so it is kept for the orders that may be shown. */
            @Override
            public boolean mayTeach(List<Integer> units, int refutations) {
                return units.size() == work.units().size()
                        && !steady
                        && runner.mayGenerateValues()
                        && refutations < SerializabilityVerifier.MOST_REFUTATIONS;
            }

            @Override
            public Observations rowsAfter(List<Integer> beginning) {
                return calibration
                        .generated
                        .roughly(Differences.observe(replay(work.inOrder(beginning))))
                        .only(fact -> fact.source().isStored());
            }
        }
    }
}
