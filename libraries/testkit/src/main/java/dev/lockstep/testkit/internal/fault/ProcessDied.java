package dev.lockstep.testkit.internal.fault;

/**
 * Unwinds a worker whose process has crashed, so that its thread gives back its Java locks, thread-locals and connections. It is an
 * error so that loops which retry after an exception end too.
 */
public final class ProcessDied extends Error {
    private static final long serialVersionUID = 1L;

    public ProcessDied() {
        super("Lockstep plays a crash here", null, false, false);
    }
}
