package dev.lockstep.testkit.internal.trace;

import dev.lockstep.core.compare.Value;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.locks.Lock;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.stack.CallSite;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One step of a trace. Steps are numbered from 1, in the order in which they began. */
public sealed interface TraceEvent {
    int number();

    int call();

    /** Less its values, if it is an operation that its worker would have in any order. */
    default Optional<String> shape() {
        if (this instanceof Sent sent) {
            return Optional.of(sent.sql.shape()).filter(shape -> !sent.isHeldCommit());
        }
        if (this instanceof Shared use) {
            return Optional.of(use.state + "." + use.method);
        }
        return this instanceof OutsideEffect effect
                ? Optional.of("the effect " + effect.name)
                : Optional.of("a task to an executor").filter(shape -> this instanceof Gave);
    }

    /** Where it came from, if it is something that code has done. */
    default Optional<CallSite> origin() {
        return Optional.ofNullable(
                this instanceof Sent sent
                        ? sent.site
                        : this instanceof OutsideEffect effect
                                ? effect.site
                                : this instanceof Shared use
                                        ? use.site
                                        : this instanceof Gave given ? given.site : null);
    }

    /** The text of the commit of a write under auto-commit, which is a step only if another call came between the two. */
    String HELD_COMMIT = "commit (auto-commit)";

    enum Kind {
        STATEMENT,
        /** Shown, but no point of choice: no other session can tell when it was set. */
        SAVEPOINT,
        COMMIT,
        ROLLBACK,
        CLOSE;

        public boolean endsTransaction() {
            return this == COMMIT || this == ROLLBACK || this == CLOSE;
        }
    }

    /**
     * What went to the server.
     *
     * @param session tells its connection from the others
     * @param statements several for a batch that went whole
     * @param isolation its JDBC level, if that decides what it sees; known only in the replay that is reported
     * @param monitor where the user's code had entered a monitor that it still held; known there too
     */
    record Sent(
            int number,
            int call,
            long session,
            Kind kind,
            SqlDescription sql,
            List<SentStatement> statements,
            CallSite site,
            Footprint footprint,
            boolean autoCommit,
            Reply reply,
            Optional<LockWait> waited,
            int isolation,
            Optional<StackTraceElement> monitor)
            implements TraceEvent {
        public boolean endsTransaction() {
            return autoCommit || kind.endsTransaction();
        }

        public boolean commits() {
            return kind == Kind.COMMIT || (autoCommit && footprint.writes());
        }

        public Optional<Reply.Failed> failure() {
            return reply instanceof Reply.Failed failed ? Optional.of(failed) : Optional.empty();
        }

        public boolean mayHaveChanged() {
            return footprint.writes() && reply.mayBeOfChange();
        }

        public boolean isHeldCommit() {
            return sql.text().equals(HELD_COMMIT);
        }

        public boolean lostDeadlock() {
            return reply instanceof Reply.Failed failed && failed.error() == SqlError.DEADLOCK;
        }
    }

    /**
     * The wait of a statement for a lock of the database.
     *
     * @param lock known only in the replay that is reported
     */
    record LockWait(Optional<Lock> lock, @Nullable Integer releasedBy) {}

    /** Something irreversible, with a copy of its values as a row. */
    record OutsideEffect(int number, int call, String name, Value.Fields values, CallSite site) implements TraceEvent {}

    /** A method of shared state, with its arguments and what it gave, in words. */
    record Shared(
            int number,
            int call,
            String state,
            String method,
            String arguments,
            String result,
            boolean onlyReads,
            CallSite site)
            implements TraceEvent {}

    /** A task went to an executor. */
    record Gave(int number, int call, int task, CallSite site) implements TraceEvent {}

    /**
     * A fault strikes. It comes before the step that it makes fail, and after the one whose reply it loses.
     *
     * @param detail what a crash came before, or what the driver threw in the place of the reply
     */
    record Struck(int number, int call, FaultKind fault, String detail, CallSite site) implements TraceEvent {}

    /** A call that a fault has ended so is made again. */
    record Retry(int number, int call, CallOutcome after) implements TraceEvent {}

    record JavaWait(int number, int call, Wait cause) implements TraceEvent {}

    record End(int number, int call) implements TraceEvent {}
}
