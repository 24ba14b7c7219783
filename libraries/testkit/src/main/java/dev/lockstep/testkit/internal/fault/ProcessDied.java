package dev.lockstep.testkit.internal.fault;

import java.sql.SQLException;
import javax.transaction.xa.XAResource;

/**
 * Unwinds a worker whose process has crashed, so that its thread gives back its Java locks, thread-locals and connections. It is an
 * error so that loops which retry after an exception end too.
 */
public final class ProcessDied extends Error {
    private static final long serialVersionUID = 1L;

    public ProcessDied() {
        super("Lockstep plays a crash here", null, false, false);
    }

    /**
     * Throws this, unless a transaction manager is ending its transaction. That expects no error from a resource, and would leave the
     * transaction on a thread that goes on to serve other requests. It gets an exception, and the worker's next operation the error.
     */
    public SQLException forJdbc() {
        if (StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                .walk(frames ->
                        frames.noneMatch(frame -> XAResource.class.isAssignableFrom(frame.getDeclaringClass())))) {
            throw this;
        }
        return new SQLException(getMessage(), "08006");
    }
}
