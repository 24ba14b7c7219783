package dev.lockstep.testkit.internal.runtime;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the calls that poll: they are about to repeat some statements that changed nothing, while nobody has changed what those
 * see. A loop counts as one once it has been seen to go on for a while, so a few quick retries are played as they are.
 */
final class PollCycles {
    private static final int LONGEST = 12;
    private static final Duration PERSISTENT = Duration.ofMillis(400);

    /** Each poll can have its own time, or its own token. */
    private static final Pattern FRESH = Pattern.compile(
            "\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}|\\d{4}-\\d\\d-\\d\\d[T ][\\d:.]++|\\d[\\d.]{9,}+");

    private final List<CallState> calls;
    private final Lessons lessons;
    private final TableStore store;

    PollCycles(List<CallState> calls, Lessons lessons, TableStore store) {
        this.calls = calls;
        this.lessons = lessons;
        this.store = store;
    }

    /** What it sends, less what is fresh each time. */
    static String signature(PendingStep step) {
        if (step.signature == null) {
            step.signature = FRESH.matcher(step.operation.sent().stream()
                            .map(SentStatement::text)
                            .collect(joining(";")))
                    .replaceAll("?");
        }
        return step.signature;
    }

    private static boolean repeats(PendingStep one, PendingStep other) {
        return one.sql.shape().equals(other.sql.shape()) && signature(one).equals(signature(other));
    }

    private static String answer(PendingStep step) {
        return step.reply instanceof Reply.Failed failed
                ? failed.error().name()
                : FRESH.matcher(step.reply + " " + step.results.rows().seen()).replaceAll("?");
    }

    /** The last steps of a call, if it stands before the first of them again and they left nothing. */
    private static Optional<List<PendingStep>> lastRound(CallState call, int length) {
        int size = call.history.size();
        PendingStep next = call.step;
        return next != null && size - length >= call.outsideAt && repeats(call.history.get(size - length), next)
                ? Optional.of(List.copyOf(call.history.subList(size - length, size)))
                        .filter(PollCycles::leavesNothing)
                : Optional.empty();
    }

    private static boolean leavesNothing(List<PendingStep> round) {
        boolean changed = false;
        for (PendingStep step : round) {
            changed = (changed || step.mayHaveChanged()) && step.operation.kind() != TraceEvent.Kind.ROLLBACK;
            if (changed && step.endsTransaction()) {
                return false;
            }
        }
        return !changed;
    }

    /** Whether a paused call is about to repeat itself in vain, whether or not that is known as a poll yet. */
    static boolean isRepeating(CallState call) {
        return IntStream.rangeClosed(1, LONGEST)
                .anyMatch(length -> lastRound(call, length).isPresent());
    }

    /** A call has paused. */
    void watch(CallState call) {
        if (call.history.size() < 2 || System.nanoTime() - call.turnSince < PERSISTENT.toNanos()) {
            return;
        }
        IntStream.rangeClosed(1, LONGEST)
                .mapToObj(length -> lastRound(call, length))
                .flatMap(Optional::stream)
                .filter(round -> beginsLoop(call, round) && hasPersisted(call, round.size()))
                .findFirst()
                .filter(round -> lessons.cycles().stream()
                        .noneMatch(cycle -> Set.copyOf(cycle).equals(Set.copyOf(shapes(round)))))
                .ifPresent(round -> lessons.polls(shapes(round), round.get(0).site));
    }

    /** A poller is best held where it has no transaction open, and otherwise where it went into the loop. */
    private static boolean beginsLoop(CallState call, List<PendingStep> round) {
        if (round.stream().anyMatch(PendingStep::endsTransaction)
                && !round.stream().allMatch(PendingStep::endsTransaction)) {
            return round.get(round.size() - 1).endsTransaction();
        }
        int first = call.history.size() - round.size();
        while (first > 0 && repeats(call.history.get(first - 1), call.history.get(first - 1 + round.size()))) {
            first--;
        }
        return (call.history.size() - first) % round.size() == 0;
    }

    /** Its longest round does not count, which can have been a pause of the JVM. */
    private static boolean hasPersisted(CallState call, int length) {
        List<PendingStep> history = call.history;
        long last = System.nanoTime();
        long total = 0;
        long longest = 0;
        for (int start = history.size() - length;
                start >= 0 && history.get(start).begunAt - call.turnSince >= 0;
                start -= length) {
            for (int i = 0; i < length; i++) {
                PendingStep latest = history.get(history.size() - length + i);
                if (!repeats(history.get(start + i), latest)
                        || !answer(history.get(start + i)).equals(answer(latest))) {
                    return false;
                }
            }
            long took = last - history.get(start).begunAt;
            last = history.get(start).begunAt;
            total += took;
            longest = Math.max(longest, took);
            if (total - longest >= PERSISTENT.toNanos()) {
                return true;
            }
        }
        return false;
    }

    static List<String> shapes(List<PendingStep> round) {
        return round.stream().map(step -> step.sql.shape()).toList();
    }

    /** The round that a paused call would only repeat, if it is known as a poll. */
    Optional<List<PendingStep>> fruitlessRound(CallState call) {
        return lessons.cycles().stream()
                .sorted(Comparator.comparing(List::size))
                .flatMap(cycle -> lastRound(call, cycle.size())
                        .filter(round -> shapes(round).equals(cycle))
                        .stream())
                .filter(round -> !isOutdated(call, round))
                .findFirst();
    }

    /** Whether another call has made something known since the round began, of the tables that it names. With none, anything counts. */
    private boolean isOutdated(CallState call, List<PendingStep> round) {
        Set<String> watched = round.stream().flatMap(this::named).collect(toSet());
        long since = round.get(0).begunAt;
        return calls.stream()
                .filter(other -> other != call)
                .flatMap(other -> other.history.stream())
                .filter(step -> step.operation.kind() == TraceEvent.Kind.STATEMENT)
                .filter(step -> !isFailedPoll(step, round))
                .anyMatch(step -> watched.isEmpty()
                        ? step.begunAt - since > 0 || step.isPublishedAfter(since)
                        : step.isPublishedAfter(since) && touched(step).anyMatch(watched::contains));
    }

    /** The statement of a poll that gets another answer than this round did can have taken a lock, as with SKIP LOCKED. */
    private boolean isFailedPoll(PendingStep step, List<PendingStep> round) {
        List<PendingStep> alike = round.stream()
                .filter(own -> own.sql.shape().equals(step.sql.shape()))
                .toList();
        return !step.mayHaveChanged()
                && (alike.isEmpty()
                        ? lessons.cycles().stream().anyMatch(cycle -> cycle.contains(step.sql.shape()))
                        : alike.stream().anyMatch(own -> answer(own).equals(answer(step))));
    }

    private Stream<String> named(PendingStep step) {
        return Footprint.named(step.sql, store).stream().map(Table::name);
    }

    private Stream<String> touched(PendingStep step) {
        return step.sql.locking() == SqlDescription.Locking.NONE ? step.footprint.tables().stream() : named(step);
    }
}
