package dev.lockstep.service.engine;

import dev.lockstep.core.database.Dialect;
import java.sql.Connection;
import java.sql.SQLException;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/** Lets JTA commit a lane's connection in one phase, as Agroal does for a pooled one. */
final class LocalResource implements XAResource {
    private final Connection connection;
    private final Dialect dialect;
    private final TransactionWorker.Gate gate;
    private final LaneListener listener;
    private @Nullable SQLException failedRollback;

    LocalResource(Connection connection, Dialect dialect, TransactionWorker.Gate gate, LaneListener listener) {
        this.listener = listener;
        this.connection = connection;
        this.dialect = dialect;
        this.gate = gate;
    }

    /** JTA would swallow this, and a lost connection must not pass for a rollback. */
    @Nullable
    SQLException failedRollback() {
        return failedRollback;
    }

    @Override
    public void commit(Xid xid, boolean onePhase) throws XAException {
        gate.pass(true);
        listener.ends(true);
        try {
            if (dialect.sessions().doomed(connection)) {
                connection.rollback();
                throw new XAException(XAException.XA_RBROLLBACK);
            }
            connection.commit();
        } catch (SQLException e) {
            throw (XAException) new XAException(XAException.XA_RBROLLBACK).initCause(e);
        }
    }

    @Override
    public void rollback(Xid xid) {
        gate.pass(false);
        listener.ends(false);
        try {
            connection.rollback();
        } catch (SQLException e) {
            failedRollback = e;
        }
    }

    @Override
    public int prepare(Xid xid) throws XAException {
        throw new XAException(XAException.XAER_PROTO);
    }

    @Override
    public boolean isSameRM(XAResource other) {
        return other == this;
    }

    @Override
    public Xid[] recover(int flags) {
        return new Xid[0];
    }

    @Override
    public int getTransactionTimeout() {
        return 0;
    }

    @Override
    public boolean setTransactionTimeout(int seconds) {
        return false;
    }

    @Override
    public void start(Xid xid, int flags) {}

    @Override
    public void end(Xid xid, int flags) {}

    @Override
    public void forget(Xid xid) {}
}
