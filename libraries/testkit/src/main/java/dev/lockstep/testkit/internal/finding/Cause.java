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
        VERSION_CHECK,
        DUPLICATE_KEY,
        SNAPSHOT_CONFLICT,
        LOCK_TIMEOUT
    }

    /** With its circle, if the server told it. */
    record Deadlocked(Optional<Deadlock> circle) implements Cause {}

    /** A call failed of its own accord, on data that it should not have met. */
    record MetChange(Cause behind) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return behind.steps();
        }
    }

    /** A call that failed in a tolerated way had committed something. */
    record PartlyCommitted(int call) implements Cause {}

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

    /** A monitor that was entered there is left before the commit. */
    record EarlyUnlock(StackTraceElement monitor) implements Cause {}

    /** A read after a lock still sees the snapshot from before it. */
    record LateLock(TraceEvent.Sent snapshot, TraceEvent.Sent lock, TraceEvent.Sent read) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(lock, read);
        }
    }

    /**
     * A write rests on a read that another call has outdated.
     *
     * @param oneRow whether no more than one given row of the written tables changed
     */
    record StaleRead(TraceEvent.Sent read, TraceEvent.Sent write, boolean oneRow) implements Cause {
        @Override
        public List<TraceEvent> steps() {
            return List.of(read, write);
        }

        @Override
        public Object key() {
            return List.of(read.sql().shape(), write.sql().shape());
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
    record StaleAfterFault(TraceEvent.Struck fault, StaleRead stale) implements OfFault {
        @Override
        public List<TraceEvent> steps() {
            return stale.steps();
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
