package dev.lockstep.testkit.internal.recording;

import dev.lockstep.testkit.internal.source.TestSource;

/** Something that a test had arranged when it made a call, such as the stubs of a mock. */
public interface Surroundings {
    /** Before each order. */
    void restore();

    /** Has a written test arrange the same. */
    default void describe(TestSource test) {}
}
