package dev.lockstep.service.transaction;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Outcome;
import dev.lockstep.service.database.BusyException;
import dev.lockstep.service.database.Server;
import dev.lockstep.settings.Isolation;
import io.agroal.api.AgroalDataSource;
import jakarta.inject.Singleton;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.HeuristicRollbackException;
import jakarta.transaction.NotSupportedException;
import jakarta.transaction.RollbackException;
import jakarta.transaction.Status;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Runs work in a JTA transaction with an isolation level of its own, which {@code @Transactional} cannot ask for. */
@Singleton
public class Transactions {
    /** Work on the transaction's connection, which is the one that Hibernate and Panache use too. */
    public interface Work<T> {
        T run(Connection connection) throws SQLException;
    }

    private final TransactionManager manager;
    private final AgroalDataSource pool;
    private final Server server;
    private final ConnectionOptions connections;
    private final TransactionMetrics metrics;

    Transactions(
            TransactionManager manager,
            AgroalDataSource pool,
            Server server,
            ConnectionOptions connections,
            TransactionMetrics metrics) {
        this.manager = manager;
        this.pool = pool;
        this.server = server;
        this.connections = connections;
        this.metrics = metrics;
    }

    /**
     * Runs the work and commits it.
     *
     * @throws TransactionFailedException if it lost a conflict, in the work or at commit
     * @throws DatabaseException if the database is away; if that happened at commit, the outcome is unknown
     */
    public <T> Committed<T> run(TransactionOptions options, Work<T> work) {
        var supported = new TransactionOptions(options.isolation(), server.snapshotSwitch(options.snapshotIsolation()));
        Isolation confirmed = null;
        boolean committing = false;
        try {
            manager.begin();
            T value;
            // Inside a JTA transaction the pool hands the same connection to everyone who asks.
            try (Connection connection = connections.borrow(pool, supported)) {
                // MariaDB reports the level in its answer to each change; PostgreSQL's driver asks for it.
                confirmed = Isolation.ofJdbcLevel(connection.getTransactionIsolation());
                value = work.run(connection);
            }
            committing = true;
            manager.commit();
            metrics.count(confirmed, Outcome.COMMITTED.keyword());
            return new Committed<>(value, confirmed, 1);
        } catch (RuntimeException
                | SQLException
                | RollbackException
                | HeuristicMixedException
                | HeuristicRollbackException
                | NotSupportedException
                | SystemException e) {
            throw classify(e, confirmed, committing);
        } finally {
            rollBackIfOpen();
        }
    }

    private RuntimeException classify(Exception exception, @Nullable Isolation isolation, boolean committing) {
        CauseChain chain = new CauseChain(exception, server.dialect());
        if (chain.sqlError() == SqlError.UNAVAILABLE) {
            metrics.count(isolation, "unavailable");
            // The pool's own errors have no SQLState, whether it is full or its connections are dead. This throws if
            // they are.
            if (isolation == null && chain.failure().sqlState() == null) {
                server.refresh();
                return new BusyException("every database connection is in use; try again in a moment");
            }
            return new DatabaseException(
                    (committing
                                    ? "the database went away during the commit, whose outcome is unknown: "
                                    : "no database connection is available: ")
                            + chain.message(),
                    exception);
        }
        if (chain.sqlError() == null
                && chain.kind() == FailureKind.OTHER
                && exception instanceof RuntimeException own) {
            metrics.count(isolation, Outcome.ROLLED_BACK.keyword());
            return own;
        }
        metrics.count(isolation, chain.kind().keyword());
        return new TransactionFailedException(chain.failure(), exception, 1);
    }

    private void rollBackIfOpen() {
        try {
            if (manager.getStatus() != Status.STATUS_NO_TRANSACTION) {
                manager.rollback();
            }
        } catch (SystemException connectionGone) {
            // The server rolls back for a connection that it has lost.
        }
    }
}
