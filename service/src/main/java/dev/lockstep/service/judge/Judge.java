package dev.lockstep.service.judge;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.judge.GeneratedValues;
import dev.lockstep.core.judge.SerialSearch;
import dev.lockstep.home.Secrets;
import dev.lockstep.result.Verdict;
import dev.lockstep.service.engine.OutOfTimeException;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a serial order of a play's committed transactions that sees the same values and leaves the same rows, by
 * playing such orders on the same database. One judge serves all plays of a plan, and plays each serial order once.
 */
public final class Judge {
    private static final int MOST_MISMATCHES = 6;
    private static final int MOST_REMEMBERED = 1_000;

    /** A serial order that does not explain a play, and how it differs. */
    record Mismatch(
            SerialOrder order,
            Play replay,
            Differences.Difference difference,
            Optional<Differences.Difference> inFinalRows) {}

    /**
     * A verdict with its reasons.
     *
     * @param match the serial order that explains the play
     * @param exhaustive whether the mismatches are those of all serial orders
     * @param note what was left out to reach it
     */
    public record Judgement(
            Play play,
            @Nullable SerialOrder match,
            List<Mismatch> mismatches,
            boolean exhaustive,
            Optional<String> note) {
        public Verdict verdict() {
            return match == null ? Verdict.ANOMALY : Verdict.SAFE;
        }
    }

    private final Map<SerialOrder, Play> replays = new ConcurrentHashMap<>();
    private final Map<SerialOrder, GeneratedValues> generatedIn = new ConcurrentHashMap<>();

    public Judgement judge(Stage stage, Play play) {
        return new Case(stage, play).decide();
    }

    /** One play before the judge. */
    private final class Case implements SerialSearch.Replays {
        private final Stage stage;
        private final Play play;
        private final CommittedWork work;
        private final long deadline;
        private final List<Mismatch> mismatches = new ArrayList<>();
        private GeneratedValues generated = new GeneratedValues(GeneratedValues.Given.NOTHING);

        Case(Stage stage, Play play) {
            this.stage = stage;
            this.play = play;
            this.work = new CommittedWork(stage.plan(), play);
            this.deadline =
                    System.nanoTime() + stage.plan().timeLimit().multipliedBy(2).toNanos();
        }

        Judgement decide() {
            SerialOrder asCommitted = work.inCommitOrder();
            if (mismatch(asCommitted).isEmpty()) {
                return new Judgement(play, asCommitted, List.of(), false, Optional.empty());
            }
            generated = generatedIn(asCommitted);
            SerialOrder match =
                    SerialSearch.find(work.units(), this).map(work::inOrder).orElse(null);
            // A transaction that rolled back changed no row, but it used up ids and may have freed a named lock.
            if (match == null
                    && work.withRolledBack()
                            .filter(order -> mismatch(order).isEmpty())
                            .isPresent()) {
                match = asCommitted;
            }
            return match == null
                    ? new Judgement(
                            play,
                            null,
                            mismatches,
                            SerialSearch.triesAll(work.units().size()),
                            Optional.empty())
                    : new Judgement(play, match, List.of(), false, note());
        }

        private GeneratedValues generatedIn(SerialOrder order) {
            GeneratedValues known = generatedIn.get(order);
            if (known == null) {
                Play first = replay(order);
                if (stage.plan().readsClock()) {
                    Stage.awaitNextSecond();
                }
                known = new GeneratedValues(GeneratedValues.Given.NOTHING);
                Play second = stage.playSerially(order.allSteps());
                // A scenario has no cache or thread of its own, so whatever else varies is drawn at random too.
                for (var varying : known.learn(Differences.observe(first), Differences.observe(second))) {
                    known.leaveOut(varying.place());
                }
                generatedIn.put(order, known);
            }
            return known;
        }

        private Optional<String> note() {
            String places = generated.masked().values().stream()
                    .flatMap(Set::stream)
                    .map(place -> place.path()
                            + (place.source() instanceof Integer step
                                    ? " at step " + (step + 1)
                                    : " of " + place.source()))
                    .distinct()
                    .collect(joining(", "));
            return places.isEmpty()
                    ? Optional.empty()
                    : Optional.of(
                            "The verdict leaves out values that differ from one replay to the next: " + places + ".");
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
                generatedIn.clear();
            }
            Play played = stage.playSerially(order.allSteps());
            replays.put(order, played);
            return played;
        }

        private Optional<Mismatch> mismatch(SerialOrder order) {
            Play replay = replay(order);
            Differences differences = new Differences(
                    generated,
                    play,
                    work.committedSteps(),
                    replay,
                    order.units().containsAll(work.units()));
            Optional<Differences.Difference> atEnd = differences.inFinalRows();
            return differences
                    .inSteps()
                    .or(() -> atEnd)
                    .map(difference -> new Mismatch(order, replay, difference, atEnd));
        }

        @Override
        public boolean agrees(List<Integer> order) {
            Optional<Mismatch> mismatch = mismatch(work.inOrder(order));
            mismatch.filter(found -> mismatches.size() < MOST_MISMATCHES).ifPresent(mismatches::add);
            return mismatch.isEmpty();
        }

        @Override
        public Object stateAfter(List<Integer> beginning) {
            return Secrets.fingerprint(
                    replay(work.inOrder(beginning)).comparedRows().toString());
        }
    }
}
