package dev.lockstep.testkit.internal.report;

import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.testkit.internal.finding.Cause;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.trace.TraceEvent;

/** Puts the cause of a finding into words, with the remedy for it. */
record Remedies(RaceFinding finding) {
    String text() {
        return of(finding.cause());
    }

    private String of(Cause cause) {
        if (cause instanceof Cause.OfFault ofFault) {
            return new FaultWords(finding).remedy(ofFault);
        } else if (cause instanceof Cause.Hung hung) {
            return forHang(hung);
        } else if (cause instanceof Cause.Stopped stopped) {
            return forFailure(stopped);
        } else if (cause instanceof Cause.Deadlocked deadlocked) {
            return deadlocked
                            .circle()
                            .map(Deadlock::remedy)
                            .orElse(
                                    "The server did not say which locks made the circle. Take locks in one order everywhere, and the exclusive ones first.")
                    + " The victim was rolled back, so no data was lost." + retry();
        } else if (cause instanceof Cause.MetChange met) {
            return "The call met data that another call was changing. " + of(met.behind()) + " If" + tolerate();
        } else if (cause instanceof Cause.PartlyCommitted partly) {
            return finding.name(partly.call())
                    + " had committed part of its work before it failed. Do all of it in one transaction, or leave a table that is meant to record attempts out with .ignore(table).";
        } else if (cause instanceof Cause.Swallowed swallowed) {
            TraceEvent.Sent step = swallowed.step();
            return "Step " + step.number() + (step.failure().isEmpty() ? " changed no row" : " failed") + ", and "
                    + finding.name(step.call())
                    + (finding.violation().harm() == Violation.Damage.DATA
                                    || finding.trace()
                                            .outcome(step.call())
                                            .detail()
                                            .isEmpty()
                            ? " went on as if it had worked. Let the conflict reach the caller, or retry the whole transaction in a new one."
                            : " gave an answer that no serial order has. No data was harmed. Retry the whole transaction in a new one, or, if the caller is meant to get that answer, say so with .tolerateResult(…).");
        } else if (cause instanceof Cause.BlindBatch blind) {
            return "The driver gave no row counts for the batch in step "
                    + blind.batch().number()
                    + ", so a version check there cannot fail. Switch off the option that merges"
                    + " batches, such as MariaDB's useBulkStmts.";
        } else if (cause instanceof Cause.EarlyUnlock early) {
            return "The synchronized code in " + early.monitor().getMethodName()
                    + " ends before its transaction commits, so the next call gets in"
                    + " and reads the old rows. Lock the row in the database instead, with PESSIMISTIC_WRITE or FOR UPDATE, which holds across JVMs too; or synchronize outside the transaction.";
        } else if (cause instanceof Cause.LateLock late) {
            return finding.name(late.lock().call()) + " took its lock in step "
                    + late.lock().number() + ", but at repeatable-read step "
                    + late.read().number()
                    + " still saw the snapshot from step " + late.snapshot().number()
                    + ", and missed what was committed since. Take the lock before any plain read of the transaction, or read with"
                    + " FOR UPDATE there too, or run at read-committed.";
        } else if (cause instanceof Cause.EarlyCommit early) {
            return "The lock that " + finding.name(early.lock().call()) + " took in step "
                    + early.lock().number() + " ended with "
                    + (early.end().equals(early.lock())
                            ? "that statement, under auto-commit"
                            : "its commit in step " + early.end().number())
                    + ", before the check in step " + early.read().number()
                    + ". Take the lock, check and write in one transaction.";
        } else if (cause instanceof Cause.StaleRead stale) {
            return finding.name(stale.write().call()) + " acted in step "
                    + stale.write().number() + " on what it had read in step "
                    + stale.read().number() + ", which was no longer true. " + forStaleRead(stale);
        }
        return cause instanceof Cause.Other other
                ? forOther(other)
                : new OutsideRemedies(finding).of(cause).orElseThrow();
    }

    private String forOther(Cause.Other cause) {
        return switch (cause) {
            case TASK_FAILS ->
                "This is no race: the task fails even after its call has ended, and nobody hears of it. Mend it or catch that in the task; or, if it may fail so, add .tolerate("
                        + thrownName() + ".class).";
            case NO_OVERLAP -> "This is no race: the calls did not overlap. Either the code or the invariant is wrong.";
            case NOT_IDEMPOTENT ->
                "The second copy does the work again, even after the first has ended. Give the request a key, and insert that under a unique"
                        + " constraint in the transaction that does the work.";
            case UNKNOWN ->
                "A call acted on rows that another was changing. Lock what it reads with PESSIMISTIC_WRITE or FOR UPDATE, and keep its"
                        + " statements in one transaction; or run at serializable, and retry.";
        };
    }

    private static String forHang(Cause.Hung cause) {
        return switch (cause) {
            case OWN_LOCK ->
                "A second transaction inside the first, as REQUIRES_NEW starts, needs a row that the first has locked, and the first"
                        + " cannot end before it returns. Do that work in the same transaction, or before the first takes the lock, or after it commits.";
            case EMPTY_POOL ->
                "Calls hold a connection while they ask for another, as REQUIRES_NEW does, so enough of them at once empty any pool."
                        + " Use one connection at a time, or give the inner work a pool of its own.";
            case JAVA_LOCK ->
                "Take locks in one order everywhere. The server cannot see a Java lock, so it cannot break this circle: take the Java"
                        + " lock before the transaction begins, or use a database lock in its place.";
            case ENDLESS_WORK ->
                "A call waits for work on another thread that never ends. Do not wait for other threads while holding locks that they need.";
            case FULL_EXECUTOR ->
                "A task waits for another that is queued behind it, and the executor has no thread left for that one. Chain them with no wait, or give the inner tasks an executor of their own.";
            case LOOP_IN_SNAPSHOT ->
                "The loop runs inside one transaction, whose snapshot never shows what the other call has committed. Try again in a new"
                        + " transaction, or read with FOR UPDATE.";
            case ENDLESS_LOOP ->
                "The loop waits for a change that no call will make. See to it that whoever takes what it waits for gives that back on every path, and give the loop a limit.";
            case LEAKED_LOCK ->
                "A lock outlives the transaction that took it, as a named or advisory lock does. Release it in a finally block, on the connection that took it.";
        };
    }

    private String forFailure(Cause.Stopped cause) {
        return switch (cause) {
            case DOOMED_TRANSACTION ->
                "A failure was caught inside the transaction, which could then only roll back. Catch it outside, and retry in a new transaction.";
            case VERSION_CHECK -> "The version check caught a conflict, so no data was lost." + retry();
            case DUPLICATE_KEY ->
                "Each call looked for the row before the other had inserted it, and the unique key stopped the second. Insert with"
                        + " ON CONFLICT or ON DUPLICATE KEY, or catch the failure outside the transaction and look again in a new one.";
            case SNAPSHOT_CONFLICT ->
                "The server refused a transaction whose snapshot was out of date, so no data was lost." + retry();
            case LOCK_TIMEOUT -> "The call gave up waiting for a lock." + retry();
        };
    }

    private static String forStaleRead(Cause.StaleRead stale) {
        if (stale.write().sql().verb().equals("insert")) {
            return "No lock covers a row that is not there yet. Add a unique key and handle its violation, or lock a parent row first, or run at serializable and retry.";
        }
        return (stale.oneRow()
                        ? "Check and change in one UPDATE, or read the row with PESSIMISTIC_WRITE or FOR UPDATE, or add a @Version and retry."
                        : "Lock every row that the decision rests on with PESSIMISTIC_WRITE or FOR UPDATE, or run at serializable and retry. A @Version guards only the rows that are written.")
                + (stale.write().autoCommit()
                        ? " Under auto-commit no lock outlasts its statement, so the two need one transaction first."
                        : "");
    }

    private String retry() {
        return " Retry the whole transaction from outside it, or, if" + tolerate();
    }

    private String tolerate() {
        return " the caller is meant to see this, say so with .tolerate(" + thrownName() + ".class).";
    }

    private String thrownName() {
        return finding.trace()
                .failure(finding.violation().failed().get(0))
                .orElseThrow()
                .thrown()
                .getClass()
                .getSimpleName();
    }
}
