package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Wait;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** Tells whether the moving workers of one execution all wait, at the server or in Java, and when that has lasted too long. */
final class WaitWatch {
    /** Time for a short lock time-out, or a {@code tryLock}, to end a standstill. */
    private static final Duration HANG_AFTER = Duration.ofSeconds(2);

    /** A signal can come from anywhere, as a slow answer does. */
    private static final Duration HANG_ON_SIGNAL_AFTER = Duration.ofSeconds(8);

    final JavaWaits inJava;

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final List<CallState> calls;

    /** Since when no call has been able to move. */
    private OptionalLong stillSince = OptionalLong.empty();

    WaitWatch(RaceSpec spec, RaceDatabase database, List<CallState> calls, JavaWaits inJava) {
        this.spec = spec;
        this.database = database;
        this.calls = calls;
        this.inJava = inJava;
    }

    static boolean awaitsTask(CallState call) {
        Wait wait = call.wait;
        return wait != null && wait.kind() == Wait.Kind.TASK;
    }

    void moved() {
        arrived();
        inJava.moved();
    }

    void arrived() {
        stillSince = OptionalLong.empty();
    }

    /** Asked whenever none can move. */
    boolean isHopeless() {
        Set<Wait.Kind> kinds = calls.stream()
                .filter(call -> call.phase == CallState.Phase.MOVING)
                .map(call -> requireNonNull(call.wait).kind())
                .collect(toSet());
        stillSince = OptionalLong.of(stillSince.orElse(System.nanoTime()));
        Duration patience = kinds.contains(Wait.Kind.SIGNAL) ? HANG_ON_SIGNAL_AFTER : HANG_AFTER;
        return !kinds.isEmpty()
                && !kinds.contains(Wait.Kind.BUSY)
                && System.nanoTime() - stillSince.getAsLong() > patience.toNanos();
    }

    boolean allWaiting(Set<Integer> moving) throws SQLException {
        Map<CallState, Operation> atServer = new HashMap<>();
        List<CallState> parked = new ArrayList<>();
        for (int index : moving) {
            CallState call = calls.get(index);
            Operation operation = call.inFlight;
            if (operation != null) {
                atServer.put(call, operation);
            } else if (!call.heldByKit && inJava.of(call).isPresent()) {
                parked.add(call);
            } else {
                return false;
            }
        }
        if (!atServer.isEmpty()
                && !database.allWaiting(
                        atServer.keySet().stream().map(call -> call.session).collect(toSet()))) {
            return false;
        }
        // Once more, because one that was still running at the first look may have let go of a lock since.
        for (CallState call : parked) {
            Optional<Wait> wait = inJava.of(call);
            if (wait.isEmpty() || call.heldByKit) {
                return false;
            }
            call.wait = wait.get();
            inJava.confirmed(call, wait.get());
        }
        atServer.keySet().forEach(call -> call.wait = Wait.DATABASE);
        return atServer.entrySet().stream().allMatch(entry -> entry.getValue().equals(entry.getKey().inFlight));
    }

    /** Where those stand that have been in one move for long. */
    List<String> whereabouts() {
        List<String> lines = new ArrayList<>();
        for (CallState call : calls) {
            Thread acting = call.acting;
            if (call.phase == CallState.Phase.MOVING
                    && acting != null
                    && System.nanoTime() - call.movingSince > HANG_AFTER.toNanos() / 4) {
                lines.add(spec.name(call.index) + " was still running"
                        + new CallSite(acting.getStackTrace())
                                .userFrame()
                                .map(frame -> " " + CallSite.link(frame))
                                .orElse("")
                        + ".");
            }
        }
        return lines;
    }
}
