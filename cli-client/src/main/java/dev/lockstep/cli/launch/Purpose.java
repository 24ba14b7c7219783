package dev.lockstep.cli.launch;

/** What a service is started for. */
public enum Purpose {
    /** Seconds of work on a throwaway database: a quick start matters most. */
    COMMAND,
    /** Measuring: the optimising compiler is on, and commits wait for the disk as they would in production. */
    BENCH,
    /** As for measuring, and the items are kept. */
    SERVE
}
