package dev.lockstep.testkit.internal.finding;

import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.List;
import java.util.Optional;

/** Why an order goes wrong. */
public sealed interface Cause {
    /** What tells it from other causes, whichever call it befell. */
    default Object key() {
        return this instanceof Enum<?> ? this : getClass();
    }

    /** The steps of one worker that it lies in, in their order. With none, it lies in the statement that stopped a call. */
    default List<TraceEvent> steps() {
        return List.of();
    }

    /** Why no call can move. */
    enum Hung implements Cause {
        OWN_LOCK,
        EMPTY_POOL,
        JAVA_LOCK,
        ENDLESS_WORK,
        FULL_EXECUTOR,
        LEAKED_LOCK,
        ENDLESS_LOOP,
        LOOP_IN_SNAPSHOT
    }

    /** What stopped the first call that failed. */
    enum Stopped implements Cause {
        DOOMED_TRANSACTION,

        DUPLICATE_KEY,
        SNAPSHOT_CONFLICT,
        LOCK_TIMEOUT
    }

    /** With its circle, if the server told it. */
    record Deadlocked(Optional<Deadlock> circle) implements Cause {}

    /** A trigger that the statement fires takes a lock in that table, which is part of a deadlock. */
    record TriggerLock(TraceEvent.Sent firing, String table) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(firing);
        }
    }

    /** A check of a version, or of the old value, has done its job. With no statement it was Hibernate's own. */
    record VersionCheck(int worker, Optional<TraceEvent.Sent> missed) implements Cause {}

    /** An update matched its row and changed nothing, which the driver has been told to count as no row. */
    record AffectedRows(TraceEvent.Sent step) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(step);
        }
    }

    /** A failure rolled the transaction back, with a write that is now lost, and only the statement that failed was sent again. */
    record Resent(TraceEvent.Sent lost, TraceEvent.Sent failed, TraceEvent.Sent again) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(lost, again);
        }
    }

    /** Two writes were committed separately, and another call came between. */
    record SplitWrites(TraceEvent.Sent first, TraceEvent.Sent second, TraceEvent.Sent between) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(first, second);
        }
    }

    /** A call that failed had committed something. */
    record PartlyCommitted(TraceEvent.Sent commit) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(commit);
        }
    }

    /** A statement failed or changed no row, and its call returned all the same. */
    record Swallowed(TraceEvent.Sent step) implements Cause {
        @Override
        public Object key() {
            return step.sql().shape();
        }
    }

    /** The driver gave no counts for a batch that checks something, so nobody could tell that a row was missed. */
    record BlindBatch(TraceEvent.Sent batch) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(batch);
        }
    }

    /** The monitor that a statement was sent under is left before the commit. */
    record EarlyUnlock(TraceEvent.Sent held, TraceEvent.Sent commit) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(held);
        }
    }

    /** A read after a lock still sees the snapshot from before it. */
    record LateLock(TraceEvent.Sent snapshot, TraceEvent.Sent lock, TraceEvent.Sent read) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(lock, read);
        }
    }

    /**
     * A write rests on a read of its transaction that another call's change has outdated.
     *
     * @param oneRow whether it is about one row, which was both read and written
     * @param versioned whether the written table has a version
     */
    record StaleRead(
            TraceEvent.Sent read, TraceEvent.Sent change, TraceEvent.Sent write, boolean oneRow, boolean versioned)
            implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(read, write);
        }

        @Override
        public Object key() {
            return List.of(read.sql().shape(), write.sql().shape());
        }
    }

    /** The same for a read whose transaction had ended. */
    record EarlierRead(TraceEvent.Sent read, TraceEvent.Sent change, TraceEvent.Sent write) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(read, write);
        }

        @Override
        public Object key() {
            return List.of(read.sql().shape(), write.sql().shape());
        }
    }

    /** Another call inserted between a check and its insert. Those two can be one statement. */
    record CheckThenInsert(TraceEvent.Sent read, TraceEvent.Sent other, TraceEvent.Sent insert) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(read, insert);
        }

        @Override
        public Object key() {
            return List.of(read.sql().shape(), insert.sql().shape());
        }
    }

    /** A locking read found no row. The write is to the same table if it was to make that row. */
    record LockOnNothing(TraceEvent.Sent lock, TraceEvent.Sent write, boolean sameTable) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(lock, write);
        }
    }

    /** Columns were taken for unchanged, by the values from before a lock. */
    record ColumnLeftOut(TraceEvent.Sent loaded, TraceEvent.Sent lock, List<String> columns) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(loaded, lock);
        }
    }

    /** A poll saw a later insert, and went past an earlier one that was committed late. */
    record PollerPasses(TraceEvent.Sent poll, TraceEvent.Sent late, TraceEvent.Sent early, TraceEvent.Sent commit)
            implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(poll);
        }
    }

    /** Another call committed between two reads. */
    record MixedReads(TraceEvent.Sent first, TraceEvent.Sent commit, TraceEvent.Sent second) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(first, second);
        }
    }

    /** A call took a lock, and its transaction ended before the read that the lock was to guard. */
    record EarlyCommit(TraceEvent.Sent lock, TraceEvent.Sent end, TraceEvent.Sent read) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(lock, read);
        }
    }

    /** A task ran while its giver's transaction was still open, which ended in that step. */
    record EarlyTask(TraceEvent.Gave given, TraceEvent.Sent end) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(given);
        }
    }

    /** A task that was given later wrote first. */
    record TasksOvertake(TraceEvent.Gave earlier, TraceEvent.Gave later) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(earlier);
        }
    }

    /** An effect came before the step at which its work was refused. */
    record EarlyEffect(TraceEvent.OutsideEffect effect, TraceEvent.Sent refusal) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(effect);
        }
    }

    /** An effect rests on a read that another call has outdated, or was about to. */
    record StaleEffect(TraceEvent.Sent read, TraceEvent.OutsideEffect effect) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(read, effect);
        }
    }

    /** Shared state was changed before a commit, and another call went from there to the old rows. */
    record EarlySharing(TraceEvent.Shared change, TraceEvent.Sent read, TraceEvent.Sent commit, boolean putBack)
            implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(change);
        }
    }

    /** What was read before a commit went into shared state after that had been changed for the commit. */
    record LatePut(TraceEvent.Sent read, TraceEvent.Shared eviction, TraceEvent.Shared put) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(read, put);
        }
    }

    /** What a fault has led to. */
    sealed interface OfFault extends Cause {
        TraceEvent.Struck fault();
    }

    /** A transaction went on after the fault had rolled back that write of it. */
    record PartRetried(TraceEvent.Struck fault, TraceEvent.Sent lost, TraceEvent.Sent commit) implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return List.of(lost, commit);
        }
    }

    /** It is whole if the fault came after all the work, and not between two of its transactions. */
    record DoneTwice(TraceEvent.Struck fault, TraceEvent.Sent commit, TraceEvent.Sent again, boolean whole)
            implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return List.of(commit);
        }
    }

    record EffectTwice(TraceEvent.Struck fault, TraceEvent.OutsideEffect effect, TraceEvent.OutsideEffect again)
            implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return List.of(effect);
        }
    }

    /** An effect stays, and the rows that go with it were never committed. */
    record EffectAlone(TraceEvent.Struck fault, TraceEvent.OutsideEffect effect) implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return List.of(effect);
        }
    }

    /** Rows were committed, and what was to follow outside the call's transactions never did: that effect, or the work of a task. */
    record SequelLost(TraceEvent.Struck fault, TraceEvent.Sent commit, Optional<String> effect) implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return List.of(commit);
        }
    }

    /** One transaction was committed, and a later one was not. */
    record HalfDone(TraceEvent.Struck fault, TraceEvent.Sent commit) implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return List.of(commit);
        }
    }

    /** The call acted as if a commit had failed that was applied. */
    record CommitMisread(TraceEvent.Struck fault, TraceEvent.Sent commit) implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return List.of(commit);
        }
    }

    /** The call returned, and none of its work was committed. */
    record FaultSwallowed(TraceEvent.Struck fault) implements OfFault {}

    /** What the call does after the fault rests on a read from before it, which another call has outdated since. */
    record StaleAfterFault(TraceEvent.Struck fault, TraceEvent.Sent read, TraceEvent.Sent write) implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return List.of(read, write);
        }
    }

    record UnexplainedFault(TraceEvent.Struck fault) implements OfFault {}

    enum Other implements Cause {
        NO_OVERLAP,
        NOT_IDEMPOTENT,
        TASK_FAILS,
        UNKNOWN
    }
}
