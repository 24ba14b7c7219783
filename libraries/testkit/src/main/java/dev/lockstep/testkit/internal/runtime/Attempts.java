package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.testkit.internal.fault.ProcessDied;
import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Takes a call to its end on its own thread: up to a crash before it returns, and once more after a fault has ended it. After a crash, that is in a process that has been restarted. */
record Attempts(FaultDesk faults, OutsideSender outside, TraceRecorder recorder, Consumer<CallState> restart) {

    CallOutcome run(CallState call, Supplier<CallOutcome> code) {
        while (true) {
            CallOutcome outcome = finish(call, code.get());
            if (!faults.plan.retry() || !outcome.isError() || !faults.endAttempt(call)) {
                return outcome;
            }
            call.crashed = false;
            call.hasPublished = false;
            if (!outside.awaitTurn(call, OutsideOperation.Edge.RETRY)) {
                return outcome;
            }
            call.crashed = false;
            call.outside = null;
            recorder.happens(number -> new TraceEvent.Retry(number, call.index, outcome));
            if (outcome instanceof CallOutcome.Crashed) {
                restart.accept(call);
            }
        }
    }

    private CallOutcome finish(CallState call, CallOutcome outcome) {
        try {
            if (call.hasPublished
                    && call.sender.get() == null
                    && faults.plan.kinds().contains(FaultKind.CRASH)) {
                var unused = outside.proceeds(call, OutsideOperation.Edge.RETURN, new CallSite());
            }
            FaultDesk.requireAlive(call);
            return outcome;
        } catch (ProcessDied died) {
            // It may have been woken from a wait.
            var unused = Thread.interrupted();
            return new CallOutcome.Crashed();
        }
    }
}
