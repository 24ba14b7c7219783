package dev.lockstep.testkit;

/** What can cut a call short. {@link Race#faults} has each strike wherever it really can. */
public enum Fault {
    /** The server rolls the transaction back, and the driver throws that server's deadlock error. */
    ABORT,

    /** The connection dies before a statement or a commit arrives. */
    CONNECTION_LOST,

    /** A commit, or a write under auto-commit, is applied, and the connection dies before the reply. */
    COMMIT_REPLY_LOST,

    /**
     * The call's process dies. Its transactions roll back, and nothing that it or its tasks do afterwards changes a row or has an
     * effect, {@code catch} and {@code finally} included.
     */
    CRASH
}
