package dev.lockstep.core.jdbc;

/** How a batch goes to the server. All but the first are one entry at a time, and differ in what follows a failed entry. */
public enum BatchForm {
    /** As the driver sends it. */
    WHOLE,
    /** The other entries are sent all the same. */
    GOES_ON,
    /** The same, but then every entry counts as failed. */
    GOES_ON_AND_FAILS_ALL,
    /** The other entries are sent, unless the server has rolled the transaction back or the time is up. */
    GOES_ON_IN_TRANSACTION,
    /** The counts end before the entry that failed. */
    STOPS,
    /** Every entry counts as failed. */
    FAILS_ALL,
    /** The same, for a batch that its driver would merge into one statement, and so gives no counts for. */
    UNCOUNTED
}
