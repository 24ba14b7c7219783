package dev.lockstep.service.judge;

import static java.util.Objects.requireNonNull;

import dev.lockstep.result.Outcome;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.Stage;
import dev.lockstep.service.engine.StepTrace;
import dev.lockstep.service.mapping.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a serial order of a play's committed transactions that sees the same values and leaves the same rows, by
 * playing such orders on the same database. One judge serves all plays of a plan, and plays each serial order once.
 */
public final class Judge {
    /** Up to this many units every order is tried, so that the explanation can speak of them all. */
    private static final int FEW_UNITS = 3;

    private static final int MOST_REMEMBERED = 1_000;

    /** A serial order that does not explain a play, and how it differs. */
    record Mismatch(
            Serial order, Play replay, Comparison.Difference difference, Optional<Comparison.Difference> inFinalRows) {}

    /**
     * A verdict with its reasons.
     *
     * @param match the serial order that explains the play
     * @param exhaustive whether the mismatches are those of all serial orders
     */
    public record Judgement(Play play, @Nullable Serial match, List<Mismatch> mismatches, boolean exhaustive) {
        public Verdict verdict() {
            return match == null ? Verdict.ANOMALY : Verdict.SAFE;
        }
    }

    private final Map<Serial, Play> replays = new ConcurrentHashMap<>();
    private final Map<Serial, Set<Comparison.Column>> unstable = new ConcurrentHashMap<>();

    public Judgement judge(Stage stage, Play play) {
        Case found = new Case(stage, play);
        Serial asCommitted = found.inCommitOrder();
        if (found.mismatch(asCommitted, new Comparison(Set.of())).isEmpty()) {
            return new Judgement(play, asCommitted, List.of(), false);
        }
        // Before calling it an anomaly, find out which values differ from one replay to the next anyway.
        Set<Comparison.Column> random = unstable.get(asCommitted);
        if (random == null) {
            random = Comparison.unstable(replay(stage, asCommitted), stage.playSerially(asCommitted.allSteps()));
            unstable.put(asCommitted, random);
        }
        List<Mismatch> mismatches = new ArrayList<>();
        Serial match = found.search(Serial.EMPTY, new Comparison(random), mismatches, new HashSet<>());
        return new Judgement(play, match, match == null ? mismatches : List.of(), found.work.size() <= FEW_UNITS);
    }

    private Play replay(Stage stage, Serial order) {
        Play known = replays.get(order);
        if (known != null) {
            return known;
        }
        if (replays.size() >= MOST_REMEMBERED) {
            replays.clear();
            unstable.clear();
        }
        Play played = stage.playSerially(order.allSteps());
        replays.put(order, played);
        return played;
    }

    /** One play before the judge. */
    private final class Case {
        private final Stage stage;
        private final Play play;

        /** What to replay of each unit that committed anything, in the order of their last commits. */
        private final Map<Integer, List<Integer>> work = new LinkedHashMap<>();

        private final List<StepTrace> committed = new ArrayList<>();

        Case(Stage stage, Play play) {
            this.stage = stage;
            this.play = play;
            Map<Integer, List<Integer>> sofar = new HashMap<>();
            for (Play.Transaction transaction : play.transactions()) {
                List<Integer> steps = sofar.computeIfAbsent(transaction.unit(), unit -> new ArrayList<>());
                List<StepTrace> done = transaction.steps().stream()
                        .filter(step -> step.done() && step.step().verb() != Verb.PAUSE)
                        .toList();
                if (transaction.outcome() == Outcome.COMMITTED) {
                    done.forEach(step -> steps.add(step.index()));
                    committed.addAll(done);
                    work.remove(transaction.unit());
                    work.put(transaction.unit(), List.copyOf(steps));
                } else {
                    // What it saw and wrote does not count, but a later transaction may use the objects that it loaded.
                    done.stream()
                            .filter(step -> !step.step().verb().endsTransaction())
                            .forEach(step -> steps.add(step.index()));
                    steps.add(stage.plan().rollbackOf(transaction.unit()));
                }
            }
        }

        Serial inCommitOrder() {
            return new Serial(List.copyOf(work.keySet()), List.copyOf(work.values()));
        }

        Optional<Mismatch> mismatch(Serial order, Comparison comparison) {
            Play replay = replay(stage, order);
            Optional<Comparison.Difference> atEnd =
                    order.units().size() == work.size() ? comparison.inFinalRows(play, replay) : Optional.empty();
            return comparison
                    .inSteps(committed, replay)
                    .or(() -> atEnd)
                    .map(difference -> new Mismatch(order, replay, difference, atEnd));
        }

        /**
         * Tries the orders that begin with a prefix. With many units it drops a prefix that already sees other values, or
         * that leaves the same rows as another order of the same units did; eight have 40,320 orders otherwise.
         */
        @Nullable
        Serial search(Serial prefix, Comparison comparison, List<Mismatch> mismatches, Set<Object> visited) {
            boolean whole = prefix.units().size() == work.size();
            if (whole || (work.size() > FEW_UNITS && !prefix.units().isEmpty())) {
                Optional<Mismatch> mismatch = mismatch(prefix, comparison);
                if (mismatch.isPresent()) {
                    mismatches.addAll(mismatches.size() < 6 ? List.of(mismatch.get()) : List.of());
                    return null;
                }
                if (whole) {
                    return prefix;
                }
                if (!visited.add(List.of(Set.copyOf(prefix.units()), comparedRows(replay(stage, prefix))))) {
                    return null;
                }
            }
            for (int unit : new TreeSet<>(work.keySet())) {
                Serial match = prefix.units().contains(unit)
                        ? null
                        : search(prefix.then(unit, requireNonNull(work.get(unit))), comparison, mismatches, visited);
                if (match != null) {
                    return match;
                }
            }
            return null;
        }
    }

    /** The rows that a play left, as the verdict compares them. */
    public static Map<String, List<Map<String, @Nullable Object>>> comparedRows(Play play) {
        Map<String, List<Map<String, @Nullable Object>>> tables = new LinkedHashMap<>();
        play.finalRows()
                .forEach((table, rows) ->
                        tables.put(table, rows.stream().map(Row::compared).toList()));
        return tables;
    }
}
