package dev.lockstep.testkit;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.text.Timeline;
import java.lang.management.ThreadInfo;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The record of one play as it goes. */
final class TraceRecorder {
    /** A step begins to wait, or ends. */
    record Event(Step step, Timeline.Kind kind) {}

    /** The call of each move that was chosen. */
    final List<Integer> moves = new ArrayList<>();

    final List<Step> steps = new ArrayList<>();
    final List<Event> events = new ArrayList<>();

    /** In the order in which the calls ended. */
    final Map<Integer, Ending> endings = new LinkedHashMap<>();

    final Instant start = Instant.now();
    Instant end = start;
    Optional<Hang> hang = Optional.empty();
    Optional<String> overtaking = Optional.empty();

    /** Whether the server or the JVM had a say in who went next: two waited at once, or one waited in Java. */
    boolean leftToChance;

    volatile boolean leftUncommitted;

    private final List<Step> housekeeping = new ArrayList<>();
    private final Map<Integer, Step> waiting = new HashMap<>();
    private boolean closed;

    synchronized int size() {
        return steps.size();
    }

    /** The steps that have gone to the server. */
    synchronized List<Step> soFar() {
        return steps.stream().filter(Step::reachesServer).toList();
    }

    synchronized boolean isWaiting(Step step) {
        return waiting.containsValue(step);
    }

    synchronized void begin(Step step, boolean shown) {
        if (!shown) {
            housekeeping.add(step);
        } else if (!closed) {
            steps.add(step);
            step.number = steps.size();
        }
    }

    synchronized void end(Step step) {
        if (step.number > 0 && !closed) {
            events.add(new Event(step, Timeline.Kind.ENDS));
        }
    }

    synchronized void waits(CallState call, boolean notAlone) {
        Wait wait = requireNonNull(call.wait);
        ThreadInfo thread = wait.thread();
        Step step = thread == null
                ? requireNonNull(call.step)
                : new Step(call.index, Step.Kind.JAVA_WAIT, "", List.of(), new CallSite(thread.getStackTrace()));
        if (step.number == 0) {
            begin(step, true);
        }
        step.wait = wait;
        waiting.put(call.index, step);
        events.add(new Event(step, Timeline.Kind.WAITS));
        leftToChance |= notAlone || thread != null;
    }

    synchronized void arrived(CallState call, boolean afterWait) {
        Step waited = afterWait ? waiting.remove(call.index) : null;
        if (waited != null && waited.kind == Step.Kind.JAVA_WAIT) {
            end(waited);
        } else if (waited != null && waited.error == null) {
            waited.releasedBy = steps.stream()
                    .filter(step -> step.call != call.index && step.reachesServer() && step.number > waited.number)
                    .map(step -> step.number)
                    .reduce((earlier, later) -> later)
                    .orElse(null);
        }
        Ending ending = call.ending;
        if (call.phase == CallState.Phase.DONE && ending != null) {
            endings.put(call.index, ending);
            Step step = new Step(call.index, Step.Kind.END, "", List.of(), null);
            begin(step, true);
            end(step);
        }
    }

    /** What follows is the unwinding of calls that were cut short, and no part of the order. */
    synchronized void close() {
        closed = true;
        end = Instant.now();
    }

    synchronized boolean waitedForIds() {
        return housekeeping.stream().anyMatch(step -> step.wait != null);
    }

    /** The numbers that sequences and identity columns have handed out. */
    synchronized Set<String> drawn() {
        return Stream.concat(
                        housekeeping.stream().map(step -> step.rows),
                        steps.stream()
                                .map(step -> !step.keys.opened()
                                                && Footprint.verb(step.sql).equals("insert")
                                        ? step.rows
                                        : step.keys))
                .flatMap(seen -> seen.rows().stream())
                .flatMap(row -> row.values().stream())
                .filter(Number.class::isInstance)
                .map(String::valueOf)
                .collect(toSet());
    }
}
