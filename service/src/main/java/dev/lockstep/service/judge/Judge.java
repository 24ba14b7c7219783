package dev.lockstep.service.judge;

import dev.lockstep.home.Secrets;
import dev.lockstep.result.Verdict;
import dev.lockstep.service.engine.OutOfTimeException;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.Stage;
import java.util.ArrayList;
import java.util.HashSet;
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

    private static final int MOST_MISMATCHES = 6;
    private static final int MOST_REMEMBERED = 1_000;

    /** A serial order that does not explain a play, and how it differs. */
    record Mismatch(
            Serial order, Play replay, Comparison.Difference difference, Optional<Comparison.Difference> inFinalRows) {}

    /**
     * A verdict with its reasons.
     *
     * @param match the serial order that explains the play
     * @param exhaustive whether the mismatches are those of all serial orders
     * @param note what was left out to reach it
     */
    public record Judgement(
            Play play, @Nullable Serial match, List<Mismatch> mismatches, boolean exhaustive, Optional<String> note) {
        public Verdict verdict() {
            return match == null ? Verdict.ANOMALY : Verdict.SAFE;
        }
    }

    private final Map<Serial, Play> replays = new ConcurrentHashMap<>();
    private final Map<Serial, Randomness> randomness = new ConcurrentHashMap<>();

    public Judgement judge(Stage stage, Play play) {
        return new Case(stage, play).decide();
    }

    /** One play before the judge. */
    private final class Case {
        private final Stage stage;
        private final Play play;
        private final Work work;
        private final long deadline;
        private final List<Mismatch> mismatches = new ArrayList<>();
        private final Set<Object> visited = new HashSet<>();
        private Comparison comparison = new Comparison(Randomness.NONE);

        Case(Stage stage, Play play) {
            this.stage = stage;
            this.play = play;
            this.work = new Work(stage.plan(), play);
            this.deadline =
                    System.nanoTime() + stage.plan().timeLimit().multipliedBy(2).toNanos();
        }

        Judgement decide() {
            Serial asCommitted = work.inCommitOrder();
            if (mismatch(asCommitted).isEmpty()) {
                return new Judgement(play, asCommitted, List.of(), false, Optional.empty());
            }
            Randomness random = randomnessOf(asCommitted);
            comparison = new Comparison(random);
            Serial match = search(Serial.EMPTY);
            // A transaction that rolled back changed no row, but it used up ids and may have freed a named lock.
            if (match == null
                    && work.withRolledBack()
                            .filter(order -> mismatch(order).isEmpty())
                            .isPresent()) {
                match = asCommitted;
            }
            return match == null
                    ? new Judgement(play, null, mismatches, work.units().size() <= FEW_UNITS, Optional.empty())
                    : new Judgement(play, match, List.of(), false, random.note());
        }

        private Randomness randomnessOf(Serial order) {
            Randomness known = randomness.get(order);
            if (known == null) {
                Play first = replay(order);
                if (stage.plan().readsClock()) {
                    Stage.awaitNextSecond();
                }
                known = Randomness.between(first, stage.playSerially(order.allSteps()));
                randomness.put(order, known);
            }
            return known;
        }

        private Play replay(Serial order) {
            Play known = replays.get(order);
            if (known != null) {
                return known;
            }
            if (System.nanoTime() - deadline > 0) {
                throw OutOfTimeException.judging(stage.plan().timeLimit());
            }
            if (replays.size() >= MOST_REMEMBERED) {
                replays.clear();
                randomness.clear();
            }
            Play played = stage.playSerially(order.allSteps());
            replays.put(order, played);
            return played;
        }

        private Optional<Mismatch> mismatch(Serial order) {
            Play replay = replay(order);
            Optional<Comparison.Difference> atEnd =
                    order.units().containsAll(work.units()) ? comparison.inFinalRows(play, replay) : Optional.empty();
            return comparison
                    .inSteps(work.committedSteps(), replay)
                    .or(() -> atEnd)
                    .map(difference -> new Mismatch(order, replay, difference, atEnd));
        }

        /**
         * Tries the orders that begin with a prefix. With many units it drops a prefix that already sees other values, or
         * that leaves the same rows as another order of the same units did; eight have 40,320 orders otherwise.
         */
        private @Nullable Serial search(Serial prefix) {
            boolean whole = prefix.units().size() == work.units().size();
            if (whole || (work.units().size() > FEW_UNITS && !prefix.units().isEmpty())) {
                Optional<Mismatch> mismatch = mismatch(prefix);
                if (mismatch.isPresent()) {
                    mismatch.filter(found -> mismatches.size() < MOST_MISMATCHES)
                            .ifPresent(mismatches::add);
                    return null;
                }
                if (whole) {
                    return prefix;
                }
                if (!visited.add(List.of(
                        Set.copyOf(prefix.units()),
                        Secrets.fingerprint(replay(prefix).comparedRows().toString())))) {
                    return null;
                }
            }
            for (int unit : new TreeSet<>(work.units())) {
                Serial match = prefix.units().contains(unit) ? null : search(prefix.then(unit, work.stepsOf(unit)));
                if (match != null) {
                    return match;
                }
            }
            return null;
        }
    }
}
