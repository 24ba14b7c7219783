package dev.lockstep.core.search;

/** What a worker stands at. Equal schedules have to lead to equal positions, and those to the same choices. */
public sealed interface Position {
    enum Phase implements Position {
        UNSTARTED,
        /** It can move, and it is not known yet what it will do. */
        READY,
        WAITING,
        DONE
    }

    /** Before an operation, less what can differ between two executions of one schedule. */
    record Before(String operation) implements Position {}
}
