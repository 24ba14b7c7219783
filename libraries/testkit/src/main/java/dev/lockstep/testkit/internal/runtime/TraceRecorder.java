package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.Value;
import dev.lockstep.core.locks.Lock;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.testkit.internal.spec.Workers;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Fates;
import dev.lockstep.testkit.internal.trace.Hang;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.TaskEnd;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.Wait;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The record of one execution as it goes. */
final class TraceRecorder {
    final List<Trace.Move> moves = new ArrayList<>();
    final Map<Integer, CallOutcome> outcomes = new LinkedHashMap<>();
    final Map<Integer, CallOutcome> taskOutcomes = new LinkedHashMap<>();
    Map<Integer, TaskEnd> taskEnds = Map.of();
    Optional<Hang> hang = Optional.empty();
    volatile boolean leftUncommitted;

    private final Workers workers;
    private final Instant start = Instant.now();
    private final List<Supplier<TraceEvent>> events = new ArrayList<>();
    private final List<Trace.Moment> moments = new ArrayList<>();
    private final List<PendingStep> sent = new ArrayList<>();
    private final List<PendingStep> housekeeping = new ArrayList<>();

    /** The number of the step in which each call waits. */
    private final Map<Integer, Integer> waiting = new HashMap<>();

    private boolean leftToChance;
    private Optional<Wait> overtaken = Optional.empty();
    private @Nullable Instant end;

    TraceRecorder(Workers workers) {
        this.workers = workers;
    }

    synchronized int size() {
        return events.size();
    }

    /** Forgets the steps after so many, if they are all this call's. */
    synchronized boolean dropFrom(int size, int call) {
        List<Supplier<TraceEvent>> later = events.subList(size, events.size());
        if (later.stream().anyMatch(event -> event.get().call() != call)) {
            return false;
        }
        later.clear();
        sent.removeIf(step -> step.number > size);
        moments.removeIf(moment -> moment.step() > size);
        return true;
    }

    synchronized void begin(PendingStep step, boolean shown) {
        step.begunAt = System.nanoTime();
        if (!shown) {
            housekeeping.add(step);
        } else if (end == null) {
            events.add(step::toEvent);
            sent.add(step);
            step.number = events.size();
        }
    }

    /** A step outside the database. It is made from its number when the execution is over. */
    synchronized void happens(IntFunction<TraceEvent> step) {
        int number = events.size() + 1;
        events.add(() -> step.apply(number));
        end(number);
    }

    synchronized Fates fates() {
        return new Fates(workers, events.stream().map(Supplier::get).toList(), outcomes);
    }

    synchronized List<TraceEvent.OutsideEffect> effects() {
        return events.stream()
                .map(Supplier::get)
                .flatMap(event -> event instanceof TraceEvent.OutsideEffect effect ? Stream.of(effect) : Stream.empty())
                .toList();
    }

    /** With 0 it was not shown. */
    synchronized void end(int step) {
        if (step > 0 && end == null) {
            moments.add(new Trace.Moment(step, Timeline.Kind.ENDS));
        }
    }

    private int add(TraceEvent event) {
        events.add(() -> event);
        return event.number();
    }

    /** The lock is what it waits for at the server, if that was asked. */
    synchronized void waits(CallState call, Optional<Lock> lock, boolean notAlone) {
        Wait wait = requireNonNull(call.wait);
        int number;
        if (wait.thread() == null) {
            PendingStep step = requireNonNull(call.step);
            if (step.number == 0) {
                begin(step, true);
            }
            step.waited = Optional.of(new TraceEvent.LockWait(lock, null));
            number = step.number;
        } else {
            number = add(new TraceEvent.JavaWait(events.size() + 1, call.index, wait));
        }
        waiting.put(call.index, number);
        moments.add(new Trace.Moment(number, Timeline.Kind.WAITS));
        // The end of a wait for a task is certain, unless it can time out.
        leftToChance |= wait.kind() == Wait.Kind.TASK
                ? requireNonNull(wait.thread()).state() == Thread.State.TIMED_WAITING
                : notAlone || wait.thread() != null;
    }

    synchronized void arrived(CallState call, boolean afterWait) {
        Integer waited = afterWait ? waiting.remove(call.index) : null;
        if (waited != null) {
            sent.stream()
                    .filter(step -> step.number == waited)
                    .findFirst()
                    .ifPresentOrElse(this::released, () -> end(waited));
        }
        CallOutcome outcome = call.outcome;
        if (call.phase == CallState.Phase.DONE && outcome != null) {
            (workers.isTask(call.index) ? taskOutcomes : outcomes).put(call.index, outcome);
            end(add(new TraceEvent.End(events.size() + 1, call.index)));
        }
    }

    private void released(PendingStep waiter) {
        Integer by = sent.stream()
                .filter(step -> step.call != waiter.call
                        && step.number > waiter.number
                        && !(waiter.reply instanceof Reply.Failed))
                .map(step -> step.number)
                .reduce((earlier, later) -> later)
                .orElse(null);
        waiter.waited = waiter.waited.map(wait -> new TraceEvent.LockWait(wait.lock(), by));
    }

    /** What follows is the unwinding of calls that were cut short, and no part of the order. */
    synchronized void close(Optional<Wait> overtakenWait) {
        overtaken = overtakenWait;
        end = Instant.now();
    }

    /** The facts are those of what the execution returned and left. */
    synchronized Trace trace(List<Observations.Fact> facts) {
        Set<String> drawn = Stream.concat(
                        housekeeping.stream().map(step -> step.results.rows().seen()),
                        sent.stream().map(PendingStep::newIds))
                .flatMap(Optional::stream)
                .flatMap(seen -> seen.first().stream())
                .flatMap(row -> row.values().stream().map(Value::plain))
                .filter(Number.class::isInstance)
                .map(String::valueOf)
                .collect(toSet());
        return new Trace(
                workers,
                List.copyOf(moves),
                events.stream().map(Supplier::get).toList(),
                List.copyOf(moments),
                Collections.unmodifiableMap(outcomes),
                taskEnds,
                hang,
                new Trace.Chance(
                        leftToChance, overtaken, housekeeping.stream().anyMatch(step -> step.waited.isPresent())),
                new Observations(facts, drawn, start, requireNonNull(end)),
                Optional.empty());
    }
}
