package dev.lockstep.testkit.internal.report;

import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.finding.Cause;
import dev.lockstep.testkit.internal.finding.Overlaps;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import java.util.Optional;

/** Puts the causes into words in which a call goes by something that is no longer true. */
record StaleRemedies(RaceFinding finding) {
    private static final String LOCK = "read the row with PESSIMISTIC_WRITE or FOR UPDATE";
    private static final String SERIALIZABLE = "run at serializable, and retry";
    private static final String KEY = "add a unique key, and handle its violation";

    Optional<Explanation> of(Cause cause) {
        if (cause instanceof Cause.StaleRead stale) {
            return Optional.of(inOneTransaction(stale));
        } else if (cause instanceof Cause.EarlierRead earlier) {
            return Optional.of(inAnEarlierOne(earlier));
        } else if (cause instanceof Cause.CheckThenInsert check) {
            return Optional.of(beforeInsert(check));
        } else if (cause instanceof Cause.LockOnNothing nothing) {
            String why = "The lock of step " + nothing.lock().number() + " found no row, so it kept nobody out, and "
                    + who(nothing.write()) + " went on to write in step "
                    + nothing.write().number() + ".";
            return Optional.of(
                    nothing.sameTable()
                            ? Explanation.of(why, "lock a parent row that is there")
                                    .or(Amendment.UniqueKey.class, KEY)
                            : Explanation.of(why, "insert the row that is to be locked, as in a migration"));
        } else if (cause instanceof Cause.LateLock late) {
            return Optional.of(Explanation.of(
                            who(late.lock()) + " took its lock in step "
                                    + late.lock().number() + ", but at repeatable-read step "
                                    + late.read().number() + " still saw the snapshot from step "
                                    + late.snapshot().number() + ", and missed what was committed since.",
                            "take the lock before any plain read of the transaction")
                    .or(Amendment.Isolation.class, "run at read-committed"));
        } else if (cause instanceof Cause.EarlyCommit early) {
            return Optional.of(Explanation.of(
                    "The lock that " + who(early.lock()) + " took in step "
                            + early.lock().number() + " ended with "
                            + (early.end().equals(early.lock())
                                    ? "that statement, under auto-commit"
                                    : "its commit in step " + early.end().number())
                            + ", before the check in step " + early.read().number() + ".",
                    "take the lock, check and write in one transaction"));
        } else if (cause instanceof Cause.ColumnLeftOut left) {
            return Optional.of(Explanation.of(
                    who(left.loaded()) + " sent no update of " + Text.list(left.columns())
                            + ", which it sends in a serial order. It had loaded the row in step "
                            + left.loaded().number() + ", before its lock in step "
                            + left.lock().number()
                            + ", and the row changed in between. A value that equals the one first loaded is left out as unchanged.",
                    "refresh the entity under the lock, with refresh(entity, PESSIMISTIC_WRITE)"));
        } else if (cause instanceof Cause.PollerPasses poller) {
            return Optional.of(Explanation.of(
                    "Ids are taken in one order, and committed in another. In step "
                            + poller.poll().number() + ", " + who(poller.poll()) + " saw the row of step "
                            + poller.early().number() + ", and went past that of step "
                            + poller.late().number() + ", which was not committed until step "
                            + poller.commit().number() + ".",
                    "mark each row as handled, and poll for those that are not",
                    "read only below the oldest open transaction"));
        } else if (cause instanceof Cause.MixedReads mixed) {
            return Optional.of(Explanation.of(
                            who(mixed.first()) + " read in step "
                                    + mixed.first().number() + " before " + who(mixed.commit()) + " committed in step "
                                    + mixed.commit().number() + ", and in step "
                                    + mixed.second().number()
                                    + " after it. It saw two states that never held together.",
                            "read both in one statement")
                    .or(Amendment.Isolation.class, "read both in one transaction at repeatable-read"));
        }
        return Optional.empty();
    }

    private String acted(Sent read, Sent change, Sent write) {
        return who(write) + " acted in step " + write.number() + " on what it had read in step " + read.number()
                + ", which " + who(change) + " changed in step " + change.number() + ".";
    }

    private Explanation inOneTransaction(Cause.StaleRead stale) {
        String why = acted(stale.read(), stale.change(), stale.write());
        Explanation plain = !stale.oneRow()
                ? Explanation.of(why + (stale.versioned() ? " A version guards only the rows that are written." : ""))
                : stale.write().sql().verb().equals("delete")
                        ? Explanation.of(why, "delete with one statement, and go by its row count")
                        : Explanation.of(
                                why,
                                "check and change in one UPDATE",
                                stale.versioned()
                                        ? "have the UPDATE check the table's version, and retry"
                                        : "add a @Version, and retry");
        return (Overlaps.locks(stale.read())
                        ? plain
                        : plain.or(
                                Amendment.LockedReads.class,
                                stale.change().sql().verb().equals("insert")
                                        ? "lock a parent row first"
                                        : stale.oneRow() ? LOCK : "lock every row that the decision rests on"))
                .or(Amendment.Isolation.class, SERIALIZABLE);
    }

    private Explanation inAnEarlierOne(Cause.EarlierRead earlier) {
        boolean missed = earlier.write().reply().equals(new Reply.Changed(0));
        return Explanation.of(
                acted(earlier.read(), earlier.change(), earlier.write()) + " That read was "
                        + (earlier.read().autoCommit() ? "under auto-commit" : "in an earlier transaction")
                        + ", so no lock on it can help."
                        + (missed ? " Step " + earlier.write().number() + " changed no row." : ""),
                missed
                        ? "look at the row count of step " + earlier.write().number() + ", and stop if it is 0"
                        : earlier.write().sql().verb().equals("insert")
                                ? "insert with a SELECT that repeats the check"
                                : "make what was read a condition of the write, and look at its row count",
                "read again under a lock, in the transaction that writes");
    }

    private Explanation beforeInsert(Cause.CheckThenInsert check) {
        String why = check.read().equals(check.insert())
                ? "The check inside the insert of step " + check.insert().number() + " could not see the row of step "
                        + check.other().number() + ", which was not committed yet."
                : who(check.read()) + " looked for the row in step "
                        + check.read().number() + ", " + who(check.other()) + " inserted it in step "
                        + check.other().number() + ", and " + who(check.insert()) + " inserted it too in step "
                        + check.insert().number() + ".";
        return check.insert().failure().isPresent()
                ? Explanation.of(
                        why + " The unique key stopped that, so no data was lost.",
                        "insert with ON CONFLICT or ON DUPLICATE KEY",
                        "catch the failure outside the transaction, and look again in a new one",
                        new Tolerance(finding).remedy())
                : Explanation.of(why + " No lock covers a row that is not there yet.", "lock a parent row first")
                        .or(Amendment.UniqueKey.class, KEY);
    }

    private String who(TraceEvent step) {
        return finding.name(step.call());
    }
}
