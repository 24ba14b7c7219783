package dev.lockstep.core.conflict;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.jdbc.SentStatement;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.temporal.TemporalAccessor;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Hears what the workers of one play send, and sums it up as the {@link Effect} of each move. */
public final class EffectLog {

    /** A statement that the server has not answered. At the end of a move, that is one that waits. */
    private record Pending(OpenTransaction transaction, Set<Access> accesses, boolean unknown, boolean rowsProveRead) {}

    private final Assumptions assumptions;
    private final SchemaModel.Engine engine;
    private final RowNames rows;
    private final Map<Object, OpenTransaction> open = new HashMap<>();
    private final Map<Object, Pending> pending = new HashMap<>();
    private final Set<String> written = new HashSet<>();
    private List<Pending> waiting = List.of();
    private Effect effect = new Effect();
    private boolean anyFailed;
    private boolean anyUnknown;

    /** Set by a statement after which the rules may be others. */
    private boolean rulesUnknown;

    public EffectLog(Assumptions assumptions) {
        this.assumptions = assumptions;
        this.rows = new RowNames(assumptions);
        this.engine = assumptions.statements.schemaModel().engine();
    }

    /** A move begins. */
    public synchronized void begin(int worker) {
        effect = new Effect();
        effect.involve(worker);
        waiting = List.copyOf(pending.values());
        anyFailed = false;
    }

    /** The move has settled. */
    public synchronized Effect end() {
        boolean anyWait = pending.values().stream().anyMatch(statement -> !waiting.contains(statement));
        pending.values().forEach(waiter -> rows.disturb(waiter.accesses));
        // A freed waiter can go on unseen to its next wait, so it takes part in each move that touches its rows.
        List<Pending> untouched = new ArrayList<>(waiting);
        for (int round = 0; round < waiting.size(); round++) {
            for (Pending waiter : List.copyOf(untouched)) {
                if (!pending.containsValue(waiter)
                        || waiter.unknown
                        || effect.isUnknown()
                        || effect.conflictsWithAny(waiter.accesses)) {
                    untouched.remove(waiter);
                    apply(waiter);
                    anyWait = true;
                }
            }
        }
        if (anyWait) {
            effect.add(Access.toAll(Access.Space.WAITS, true));
        }
        if (anyWait && anyFailed) {
            // InnoDB weighs all the locks of those in a deadlock, and another's request can add to them.
            effect.add(Access.toAll(Access.Space.LOCKS, true));
        }
        if (rulesUnknown) {
            effect.addUnknown();
        }
        Effect ended = effect;
        effect = new Effect();
        return ended;
    }

    /**
     * A statement, or a batch of them, goes out.
     *
     * @param session anything that tells the connection from others
     * @param isolation one of JDBC's levels, or {@link Connection#TRANSACTION_NONE} if it is not known
     */
    public synchronized void sends(
            int worker, Object session, List<SentStatement> sent, int isolation, boolean autoCommit) {
        boolean wasOpen = open.containsKey(session);
        boolean begins = assumptions.statements.read(sent.get(0).sql()).kind() == AccessSet.Kind.BEGIN;
        OpenTransaction transaction = open.computeIfAbsent(
                session, key -> new OpenTransaction(worker, engine, isolation, autoCommit && !begins));
        Set<Access> accesses = new HashSet<>();
        boolean unknown = isolation == Connection.TRANSACTION_NONE || transaction.worker != worker;
        boolean rowsProveRead = false;
        rows.sends(worker);
        for (SentStatement statement : sent) {
            AccessSet accessSet = assumptions.statements.read(statement.sql());
            rowsProveRead = accessSet.rowsProveRead();
            if (accessSet.kind() == AccessSet.Kind.UNKNOWN || accessSet.kind() == AccessSet.Kind.ANYTHING) {
                assumptions.learnOfUnknown(statement.sql());
            }
            switch (accessSet.kind()) {
                case DATA -> access(transaction, accessSet, statement, accesses);
                case UNKNOWN -> unknown = true;
                case ANYTHING -> rulesUnknown = true;
                // MariaDB commits what is open.
                case BEGIN -> rulesUnknown |= wasOpen;
                case BACK_TO_SAVEPOINT -> {
                    rows.disturb(transaction.changes());
                    transaction.release(effect, false);
                    transaction.mayHaveEnded();
                }
                case OWN_SESSION -> {}
            }
        }
        if (assumptions.matters(Assumptions.Order.BEGINNINGS) && !wasOpen) {
            accesses.add(Access.toAll(Access.Space.CLOCK, true));
        }
        if (unknown) {
            transaction.doesUnknown();
            anyUnknown = true;
        }
        if (unknown || rulesUnknown) {
            rows.unknown();
        }
        orderLocks(transaction, accesses, unknown);
        Pending statement = new Pending(transaction, accesses, unknown, rowsProveRead);
        pending.put(session, statement);
        apply(statement);
    }

    private void access(
            OpenTransaction transaction, AccessSet accessSet, SentStatement statement, Set<Access> accesses) {
        transaction.mayTakeSnapshot(accesses);
        accesses.addAll(accessSet.counters());
        if (accessSet.counters().stream().anyMatch(counter -> counter.space() == Access.Space.CLOCK)) {
            assumptions.learn(Assumptions.Order.BEGINNINGS);
        }
        boolean dependsOnOthers = !transaction.hasBegun();
        for (AccessSet.Use use : accessSet.uses()) {
            transaction.use(
                    use,
                    rows.name(transaction.worker, use, statement.values(), transaction.tracksDependencies()),
                    accesses);
            if (use.mode() == AccessSet.Mode.CHANGE && assumptions.matters(Assumptions.Order.ofPlaces(use.table()))) {
                accesses.add(new Access(Access.Space.PLACES, use.table(), null, true));
            }
            dependsOnOthers |= use.mode() != AccessSet.Mode.READ || anyUnknown || written.contains(use.table());
            if (use.mode() == AccessSet.Mode.CHANGE && transaction.tracksDependencies()) {
                written.add(use.table());
            }
            if (use.mode() == AccessSet.Mode.CHANGE
                    && statement.values().stream().anyMatch(EffectLog::isTime)) {
                accesses.add(Access.toAll(Access.Space.CLOCK, true));
            }
        }
        // A read of a table that nobody has written adds no dependency. It fails if another move has doomed it, which
        // takes a write.
        if (transaction.tracksDependencies() && (dependsOnOthers || transaction.hasChanges())) {
            accesses.add(Access.toAll(Access.Space.DEPENDENCIES, dependsOnOthers));
        }
    }

    /** The order in which locks were granted shows when a statement has two others to wait for. */
    private void orderLocks(OpenTransaction transaction, Set<Access> accesses, boolean unknown) {
        List<Access> locks = unknown
                ? List.of(Access.toAll(Access.Space.LOCKS, true))
                : accesses.stream()
                        .filter(access -> access.space() == Access.Space.LOCKS)
                        .toList();
        for (Access lock : locks) {
            if (open.values().stream()
                            .filter(other -> other != transaction && other.blocks(lock))
                            .count()
                    > 1) {
                assumptions.learn(Assumptions.Order.ofSharers(lock.table()));
                assumptions.learn(Assumptions.Order.TRANSACTION_IDS);
            }
            if (assumptions.matters(Assumptions.Order.ofSharers(lock.table()))
                    || assumptions.matters(Assumptions.Order.ofSharers(null))) {
                accesses.add(new Access(Access.Space.SHARERS, lock.table(), lock.row(), true));
            }
            if (assumptions.matters(Assumptions.Order.TRANSACTION_IDS)) {
                accesses.add(Access.toAll(Access.Space.TRANSACTION_IDS, true));
            }
        }
    }

    private static boolean isTime(@Nullable Object value) {
        return value instanceof Timestamp || value instanceof TemporalAccessor;
    }

    private void apply(Pending statement) {
        effect.involve(statement.transaction.worker);
        effect.addAll(statement.accesses);
        if (statement.unknown) {
            effect.addUnknown();
        }
    }

    /** Makes the call that {@link #sends} has announced, and takes note of how it ends. */
    public @Nullable Object answer(Object session, @Nullable Statement statement, InterceptedConnection.Call call)
            throws SQLException {
        boolean failed = true;
        Object result = null;
        try {
            result = call.proceed();
            failed = false;
            return result;
        } finally {
            answered(session, failed, statement != null && hasRows(statement, result));
        }
    }

    private synchronized void answered(Object session, boolean failed, boolean withRows) {
        Pending statement = pending.remove(session);
        if (statement == null) {
            return;
        }
        OpenTransaction transaction = statement.transaction;
        anyFailed |= failed;
        if (failed) {
            rows.disturb(transaction.changes());
            // PostgreSQL lets go of its locks at any error, and InnoDB at some.
            transaction.release(effect, false);
            transaction.mayHaveEnded();
        } else if (statement.accesses.stream().anyMatch(access -> access.space() == Access.Space.COMMITTED)) {
            transaction.succeeded(withRows && statement.rowsProveRead);
        }
        if (transaction.autoCommits() && !transaction.commitHeld) {
            ends(session, !failed);
        }
    }

    /** The statement that has gone out under auto-commit does not end its transaction: {@link #ends} does. */
    public synchronized void holdsCommit(Object session) {
        requireNonNull(open.get(session)).commitHeld = true;
    }

    /** The worker has read these of the row that its last statement inserted, by their columns. */
    public synchronized void inserted(int worker, Map<String, String> values) {
        rows.told(worker, values);
    }

    /** A commit or a rollback goes out. A commit can turn into a rollback. */
    public synchronized void ends(Object session, boolean commits) {
        OpenTransaction transaction = open.remove(session);
        if (transaction != null) {
            effect.involve(transaction.worker);
            rows.disturb(commits ? Set.of() : transaction.changes());
            transaction.release(effect, false);
            transaction.release(effect, commits);
        }
    }

    /**
     * A worker may take an id from a block in memory, or fetch the next block, which only some plays have to. In PostgreSQL
     * that statement can take the snapshot.
     */
    public synchronized void drawsId() {
        effect.add(Access.toAll(Access.Space.IDS, true));
        if (engine.stampsTransactions()) {
            effect.add(Access.toAll(Access.Space.COMMITTED, false));
            effect.add(Access.toAll(Access.Space.DEPENDENCIES, true));
        }
    }

    /** The present move uses something outside the database; with no name, anything there. */
    public synchronized void shares(@Nullable String name, boolean changes) {
        effect.add(new Access(Access.Space.OUTSIDE, name, null, changes));
    }

    /** The present move has a worker join or go on, whose further moves all come after it. */
    public synchronized void starts(int worker) {
        effect.involve(worker);
    }

    /** The present move ends another worker, unless that has ended by itself. */
    public synchronized void stops(int worker) {
        effect.stop(worker);
    }

    /** A statement fails before it has done anything, and its transaction lets go of what it holds. */
    public synchronized void aborts(Object session) {
        OpenTransaction transaction = open.get(session);
        if (transaction != null) {
            rows.disturb(transaction.changes());
            transaction.release(effect, false);
            transaction.mayHaveEnded();
        }
    }

    /** A session ends. A statement that is not understood can have taken a lock that lasted until now. */
    public synchronized void dies(Object session) {
        ends(session, false);
        if (anyUnknown) {
            effect.addUnknown();
        }
    }

    /** The present move does something else that others may notice. */
    public synchronized void unknown() {
        effect.addUnknown();
    }

    /** Whether a result has rows. The drivers know that without asking the server. */
    private static boolean hasRows(Statement statement, @Nullable Object result) {
        try {
            ResultSet rows = result instanceof ResultSet set
                    ? set
                    : Boolean.TRUE.equals(result) ? statement.getResultSet() : null;
            return rows != null && rows.isBeforeFirst();
        } catch (SQLException unsupported) {
            return false;
        }
    }
}
