package dev.lockstep.testkit.internal.recording;

import dev.lockstep.testkit.internal.source.TestSource;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A way to make a recorded call again, each time with new copies of what it was given. */
public interface Replay {
    /** On a thread of the race. */
    @Nullable
    Object call() throws Exception;

    default boolean hasValue() {
        return true;
    }

    /** The same as the source of an expression. */
    String source(TestSource test);

    /** For a method that leaves the transaction to its caller. */
    default Optional<Replay> inOwnTransaction() {
        return Optional.empty();
    }
}
