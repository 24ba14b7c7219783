package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.Value;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.GivenTask;
import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.value.Passwords;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Performs the operations of one execution that are outside the database, each when its turn has come. Its callers have claimed the worker. */
record OutsideSender(
        RaceSpec spec,
        Scheduler scheduler,
        TraceRecorder recorder,
        TaskDesk tasks,
        FaultDesk faults,
        CallEffects effects,
        Chooser chooser,
        ReturnValues values,
        Notes notes,
        BooleanSupplier ended) {

    /** False if the execution is over. What the worker does next can have operations of its own, so it is no sender any more. */
    boolean awaitTurn(CallState call, OutsideOperation operation) {
        try {
            call.acting = Thread.currentThread();
            call.outside = operation;
            call.step = null;
            call.outsideAt = call.history.size();
            if (!ended.getAsBoolean() && !call.crashed) {
                scheduler.pause(call.index, () -> call.phase = CallState.Phase.PAUSED);
            }
            return !ended.getAsBoolean();
        } finally {
            call.sender.set(null);
        }
    }

    /** The same, and it throws if the worker's process has died, or dies now. */
    boolean proceeds(CallState call, OutsideOperation operation, CallSite site) {
        if (!awaitTurn(call, operation)) {
            FaultDesk.requireAlive(call);
            return false;
        }
        var unused = faults.take(call, site);
        return true;
    }

    void effect(CallState call, OutsideOperation.Irreversible effect, CallSite site) {
        if (proceeds(call, effect, site)) {
            try {
                Value.Fields row = values.ofEffect(
                        effect.name(),
                        spec.ignored().stream().anyMatch(effect.name()::equalsIgnoreCase)
                                ? List.of()
                                : effect.values());
                recorder.happens(number -> new TraceEvent.OutsideEffect(number, call.index, effect.name(), row, site));
            } catch (RaceException tooLarge) {
                scheduler.abort(tooLarge);
            }
        }
    }

    @Nullable
    Object share(CallState call, OutsideOperation.SharedCall use, OutsideOperation.Body body, CallSite site)
            throws Throwable {
        if (FaultPoints.isInFrameworksCache(use) ? !awaitTurn(call, use) || call.crashed : !proceeds(call, use, site)) {
            return body.proceed();
        }
        String arguments = use.arguments().stream().map(ReturnValues::glance).collect(joining(", "));
        boolean secret = Passwords.isSecret(use.shape() + " " + arguments);
        AtomicReference<String> result = new AtomicReference<>("");
        recorder.happens(number -> new TraceEvent.Shared(
                number,
                call.index,
                use.state(),
                use.method(),
                secret ? "***" : arguments,
                secret ? "" : requireNonNull(result.get()),
                use.onlyReads(),
                site));
        effects.shares(use);
        call.inside.add(use);
        try {
            Object value = body.proceed();
            if (value != null || use.onlyReads() || use.method().startsWith("get")) {
                result.set(ReturnValues.glance(value));
            }
            return value;
        } finally {
            call.inside.remove(call.inside.size() - 1);
        }
    }

    void give(CallState call, GivenTask task, CallSite site) {
        if (!proceeds(call, new OutsideOperation.Giving(task), site)) {
            task.drop();
            return;
        }
        int worker = tasks.nextOf(call);
        recorder.happens(number -> new TraceEvent.Gave(number, call.index, worker, site));
        if (task.periodic || task.isOpaque()) {
            noteLimits(
                    task,
                    site.userFrame().map(frame -> " " + CallSite.link(frame)).orElse(""));
        }
        if (chooser.takes(worker)) {
            tasks.handOver(worker, task);
        } else {
            task.drop();
        }
    }

    private void noteLimits(GivenTask task, String where) {
        if (task.periodic) {
            notes.gap("A call starts a task that repeats" + where + ". It ran once in each order.");
        } else {
            notes.add(
                    "A task that is given" + where
                            + " is wrapped so that Lockstep cannot see what it throws. That counts only if a call asks for it.");
        }
    }
}
