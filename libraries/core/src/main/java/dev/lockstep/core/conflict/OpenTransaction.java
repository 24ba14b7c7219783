package dev.lockstep.core.conflict;

import dev.lockstep.core.database.SchemaModel;
import java.sql.Connection;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the effect of a transaction's next statement, and of its end, depends on. */
final class OpenTransaction {

    final int worker;
    private final SchemaModel.Engine engine;
    private final int isolation;
    private final boolean autoCommit;
    private final Set<Access> locks = new HashSet<>();
    private final Set<Access> changes = new HashSet<>();
    private boolean holdsUnknown;
    private boolean begun;
    private boolean hasSnapshot;

    /** Under auto-commit, whether its commit is a move of its own. */
    boolean commitHeld;

    /** The level is one of JDBC's. */
    OpenTransaction(int worker, SchemaModel.Engine engine, int isolation, boolean autoCommit) {
        this.worker = worker;
        this.engine = engine;
        this.isolation = isolation;
        this.autoCommit = autoCommit;
    }

    boolean autoCommits() {
        return autoCommit;
    }

    boolean hasBegun() {
        return begun;
    }

    Set<Access> changes() {
        return changes;
    }

    boolean hasChanges() {
        return holdsUnknown || !changes.isEmpty();
    }

    boolean tracksDependencies() {
        return engine.tracksDependencies(isolation);
    }

    /** The accesses of one use of a table. The transaction keeps the locks and changes among them. */
    void use(AccessSet.Use use, @Nullable String row, Collection<Access> accesses) {
        boolean readsLock = engine.readsLock(isolation) && !autoCommit;
        if (use.mode() != AccessSet.Mode.READ || readsLock) {
            Access lock = new Access(
                    Access.Space.LOCKS,
                    use.table(),
                    use.locksRowOnly() || use.presence() == AccessSet.Presence.ADDED ? row : null,
                    use.mode() == AccessSet.Mode.EXCLUSIVE_LOCK || use.mode() == AccessSet.Mode.CHANGE);
            locks.add(lock);
            accesses.add(lock);
        }
        if (!hasSnapshot) {
            accesses.add(new Access(Access.Space.COMMITTED, use.table(), row, false));
        }
        if (engine.updatesInPlace() && isolation == Connection.TRANSACTION_READ_UNCOMMITTED) {
            accesses.add(new Access(Access.Space.NEWEST, use.table(), row, false));
        }
        if (tracksDependencies()) {
            accesses.add(new Access(Access.Space.PREDICATES, use.table(), null, use.mode() == AccessSet.Mode.CHANGE));
        }
        if (use.mode() == AccessSet.Mode.CHANGE) {
            Access change = new Access(Access.Space.NEWEST, use.table(), row, true);
            changes.add(change);
            accesses.add(change);
        }
    }

    /** Until a snapshot is sure to be there, any statement may be the one that takes it, of all tables. */
    void mayTakeSnapshot(Collection<Access> accesses) {
        if (!hasSnapshot && isolation >= Connection.TRANSACTION_REPEATABLE_READ && !autoCommit) {
            accesses.add(Access.toAll(Access.Space.COMMITTED, false));
        }
    }

    /** PostgreSQL takes the snapshot with any statement, and InnoDB only when a plain read gets to a table. */
    void succeeded(boolean readFromTable) {
        begun = true;
        hasSnapshot |= engine.stampsTransactions()
                ? isolation >= Connection.TRANSACTION_REPEATABLE_READ
                : isolation == Connection.TRANSACTION_REPEATABLE_READ && readFromTable;
    }

    boolean blocks(Access lock) {
        return holdsUnknown || locks.stream().anyMatch(lock::conflictsWith);
    }

    /** The next statement may begin anew: InnoDB rolls all back at some errors, and at a savepoint from before its first statement. */
    void mayHaveEnded() {
        hasSnapshot = false;
        begun = false;
    }

    void doesUnknown() {
        holdsUnknown = true;
    }

    /** Adds what it does to others when it lets go of its locks, and its changes are undone or published. */
    void release(Effect effect, boolean commits) {
        effect.addAll(locks);
        changes.forEach(change -> effect.add(commits ? change.in(Access.Space.COMMITTED) : change));
        if (tracksDependencies()) {
            effect.add(Access.toAll(Access.Space.DEPENDENCIES, true));
        }
        if (holdsUnknown) {
            effect.addUnknown();
        }
    }
}
