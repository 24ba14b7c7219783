package dev.lockstep.testkit.internal.finding;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.TraceEvent.Gave;
import dev.lockstep.testkit.internal.trace.TraceEvent.OutsideEffect;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import dev.lockstep.testkit.internal.trace.TraceEvent.Shared;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads those causes from a trace that tasks, effects and shared state bring. */
final class OutsideCauses {
    private final Violation violation;
    private final Trace trace;
    private final Overlaps overlaps;

    OutsideCauses(Overlaps overlaps) {
        this.overlaps = overlaps;
        this.violation = overlaps.violation();
        this.trace = violation.trace();
    }

    Optional<Cause> find() {
        return earlyTask().or(this::ofEffect).or(this::ofSharing);
    }

    private Optional<Cause> earlyTask() {
        for (Gave given : trace.all(Gave.class).toList()) {
            List<Sent> ofTask = trace.sent()
                    .filter(step ->
                            step.call() == given.task() || trace.workers().ledTo(given.task(), step.call()))
                    .toList();
            for (Sent write : trace.sentBy(given.call())) {
                Sent end = overlaps.endOf(write)
                        .filter(step -> step.number() > given.number()
                                && write.footprint().writes())
                        .orElse(null);
                boolean undone = end != null && (!end.commits() || end.failure().isPresent());
                if (end != null
                        && (undone
                                ? hasLeftTraces(given.task())
                                : ofTask.stream()
                                        .anyMatch(step -> step.number() < end.number()
                                                && overlaps.meets(write, step)
                                                && overlaps.isAnsweredOtherwise(step)
                                                        .allMatch(other -> other)))) {
                    return Optional.of(new Cause.EarlyTask(given, end));
                }
            }
        }
        return Optional.empty();
    }

    private boolean hasLeftTraces(int task) {
        return violation.failed().contains(task)
                || trace.committedChange(task)
                || trace.all(OutsideEffect.class).anyMatch(effect -> effect.call() == task);
    }

    private Optional<Cause> ofEffect() {
        Set<String> differing = violation.differences().stream()
                .flatMap(difference -> difference.effect().stream())
                .collect(toSet());
        List<OutsideEffect> effects = trace.all(OutsideEffect.class)
                .filter(effect -> differing.contains(effect.name()))
                .toList();
        return effects.stream()
                .<Cause>flatMap(effect -> trace.sentBy(effect.call()).stream()
                        .filter(step -> step.number() > effect.number() && isRefusal(step))
                        .limit(1)
                        .map(step -> new Cause.EarlyEffect(effect, step)))
                .findFirst()
                .or(() -> effects.stream()
                        .<Cause>flatMap(effect -> trace.sentBy(effect.call()).stream()
                                .filter(read -> read.number() < effect.number()
                                        && read.reply() instanceof Reply.SeenRows
                                        && !read.footprint().writes()
                                        && !outdating(read).isEmpty()
                                        && overlaps.isAnsweredOtherwise(read).anyMatch(other -> other))
                                .map(read -> new Cause.StaleEffect(read, effect)))
                        .reduce((earlier, later) -> later));
    }

    private static boolean isRefusal(Sent step) {
        return step.failure().isPresent()
                || step.kind() == TraceEvent.Kind.ROLLBACK
                || step.reply().equals(new Reply.Changed(0));
    }

    /** The commits of other workers that came after this read, and changed its tables. */
    private List<Sent> outdating(Sent read) {
        return overlaps.outdating(read).stream()
                .flatMap(write -> overlaps.commitOf(write).stream())
                .toList();
    }

    private Stream<Shared> sharedBy(int worker) {
        return trace.all(Shared.class).filter(use -> use.call() == worker);
    }

    /** A reader that goes on to write those rows has a stale read of its own, beside which a cache is a bystander. */
    private Optional<Cause> ofSharing() {
        for (Sent read : trace.sent().filter(step -> !step.footprint().writes()).toList()) {
            for (Sent commit : outdating(read)) {
                boolean writesToo = trace.sentBy(read.call()).stream()
                        .anyMatch(step -> step.number() > read.number()
                                && step.footprint().writes()
                                && overlaps.reaches(step, read));
                Optional<Cause> cause = writesToo
                        ? Optional.empty()
                        : sharedBy(commit.call())
                                .filter(use -> !use.onlyReads())
                                .flatMap(change -> between(change, read, commit).stream())
                                .reduce((earlier, later) -> later);
                if (cause.isPresent()) {
                    return cause;
                }
            }
        }
        return Optional.empty();
    }

    private Optional<Cause> between(Shared change, Sent read, Sent commit) {
        List<Shared> later = sharedBy(read.call())
                .filter(use -> use.state().equals(change.state()) && use.number() > change.number())
                .toList();
        Optional<Shared> put = later.stream()
                .filter(use -> !use.onlyReads() && use.number() > read.number())
                .findFirst();
        if (change.number() > commit.number()) {
            return put.filter(this::isMet).map(late -> new Cause.LatePut(read, change, late));
        }
        boolean changesAgain = sharedBy(commit.call())
                .anyMatch(use -> use.number() > commit.number()
                        && !use.onlyReads()
                        && use.state().equals(change.state()));
        return later.isEmpty() || changesAgain
                ? Optional.empty()
                : Optional.of(new Cause.EarlySharing(change, read, commit, put.isPresent()));
    }

    /** Whether an invariant can have seen what was put there, or a worker has come for it. */
    private boolean isMet(Shared put) {
        return violation.kind() == Violation.Kind.INVARIANT
                || trace.all(Shared.class)
                        .anyMatch(use -> use.number() > put.number()
                                && use.call() != put.call()
                                && use.state().equals(put.state()));
    }

    /** Two tasks whose writes to one table came in another order than the tasks were given. */
    Optional<Cause> overtaking() {
        return trace.all(Gave.class)
                .<Cause>flatMap(earlier -> trace.all(Gave.class)
                        .filter(later -> later.number() > earlier.number()
                                && trace.sentBy(later.task()).stream()
                                        .anyMatch(first -> trace.sentBy(earlier.task()).stream()
                                                .anyMatch(second -> second.number() > first.number()
                                                        && (overlaps.meets(first, second)
                                                                || overlaps.meets(second, first)))))
                        .map(later -> new Cause.TasksOvertake(earlier, later)))
                .findFirst();
    }
}
