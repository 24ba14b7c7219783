package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.testkit.internal.stack.Debugger;
import dev.lockstep.testkit.internal.trace.Hang;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Lets the calls that poll go on when no other can move, a round at a time, in case it is time that they wait for. That is no
 * choice, and a round that comes to nothing leaves no trace, so it does not matter how many there are.
 */
final class IdlePolling {
    private static final Duration BUSY_PATIENCE = Duration.ofSeconds(2);

    /** A loop that sleeps can be waiting for a deadline of its own. */
    private static final Duration SLEEPY_PATIENCE = Duration.ofSeconds(8);

    /** One that compares times can be waiting for a lease to run out. */
    private static final Duration LEASE_PATIENCE = Duration.ofSeconds(20);

    private static final Duration BUSY_ROUND = Duration.ofMillis(5);

    /** A loop that ends this soon with nobody's help was not waiting for anything. */
    private static final Duration AT_ONCE = Duration.ofMillis(250);

    /** A round in progress, with how long the call's history and the trace were before it. */
    private record Round(CallState call, List<String> shapes, int history, int events) {}

    private final List<CallState> calls;
    private final PollCycles cycles;
    private final Lessons lessons;
    private final TraceRecorder recorder;
    private final boolean serial;
    private @Nullable Round round;
    private long since;
    private long rounds;

    IdlePolling(List<CallState> calls, PollCycles cycles, Lessons lessons, TraceRecorder recorder, boolean serial) {
        this.calls = calls;
        this.cycles = cycles;
        this.lessons = lessons;
        this.recorder = recorder;
        this.serial = serial;
    }

    /** The call that is in the middle of a round. */
    Optional<CallState> goingOn() {
        Round now = round;
        if (now == null) {
            return Optional.empty();
        }
        CallState call = now.call;
        int done = call.history.size() - now.history;
        PendingStep next = call.phase == CallState.Phase.PAUSED ? call.step : null;
        if (next != null
                && (next.isHeldCommit()
                        || (done < now.shapes.size() && next.sql.shape().equals(now.shapes.get(done))))) {
            return Optional.of(call);
        }
        round = null;
        if (next != null
                && done == now.shapes.size()
                && cycles.fruitlessRound(call).isPresent()) {
            if (recorder.dropFrom(now.events, call.index)) {
                call.history.subList(now.history, call.history.size()).clear();
            }
        } else if (call.phase != CallState.Phase.MOVING) {
            if (serial || (System.nanoTime() - since < AT_ONCE.toNanos() && wasLeftAlone(now))) {
                lessons.endsByItself(now.shapes);
            }
            rounds = 0;
        }
        return Optional.empty();
    }

    /** Whether no other call has done anything since the round before this one began. */
    private boolean wasLeftAlone(Round now) {
        long before = now.call.history.get(now.history - now.shapes.size()).begunAt;
        return calls.stream()
                .filter(other -> other != now.call)
                .flatMap(other -> other.history.stream())
                .noneMatch(step -> step.begunAt - before > 0 || step.isPublishedAfter(before));
    }

    /** A call has been chosen to move. */
    void interrupted() {
        rounds = 0;
    }

    /** The poller whose round it is, or none if there is no poller. */
    Optional<CallState> next() {
        List<CallState> pollers = pollers();
        if (pollers.isEmpty()) {
            return Optional.empty();
        }
        since = rounds == 0 ? System.nanoTime() : since;
        CallState call = pollers.get((int) (rounds++ % pollers.size()));
        round = new Round(
                call,
                PollCycles.shapes(cycles.fruitlessRound(call).orElseThrow()),
                call.history.size(),
                recorder.size());
        return Optional.of(call);
    }

    private List<CallState> pollers() {
        return calls.stream()
                .filter(call -> call.phase == CallState.Phase.PAUSED
                        && cycles.fruitlessRound(call).isPresent())
                .toList();
    }

    boolean isHopeless() {
        long spent = System.nanoTime() - since;
        if (rounds < 2 || spent < BUSY_PATIENCE.toNanos() || Debugger.ATTACHED) {
            return false;
        }
        boolean comparesTimes = pollers().stream()
                .flatMap(call -> cycles.fruitlessRound(call).orElseThrow().stream())
                .anyMatch(step -> !step.sql.clauses().comparedByOrder().isEmpty());
        return spent
                > (comparesTimes
                                ? LEASE_PATIENCE
                                : spent / rounds < BUSY_ROUND.toNanos() ? BUSY_PATIENCE : SLEEPY_PATIENCE)
                        .toNanos();
    }

    List<Hang.Loop> loops() {
        return pollers().stream()
                .map(call -> new Hang.Loop(
                        call.index,
                        cycles.fruitlessRound(call).orElseThrow().stream()
                                .map(step -> step.number)
                                .toList()))
                .toList();
    }
}
