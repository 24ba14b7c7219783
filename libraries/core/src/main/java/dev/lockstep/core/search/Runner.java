package dev.lockstep.core.search;

import dev.lockstep.core.conflict.Assumptions;
import org.jspecify.annotations.Nullable;

/** Runs the schedules of a search, and hears what became of each execution. It serves one thread. */
public interface Runner<T> {
    /** An execution, and the choices that were made in it. */
    record Execution<T>(T trace, Interleaving order) {}

    /**
     * Runs the workers from the same start each time, following the prefix and then going on to their end.
     *
     * @param assumptions if there are any, the execution has to log its effects under them
     */
    Execution<T> run(Prefix prefix, @Nullable Assumptions assumptions);

    /** Whether chance had a say in it that another try may be spared, although it kept to its prefix. */
    default boolean isDisturbed(Execution<T> execution) {
        return false;
    }

    /**
     * Every execution comes here, since each did happen.
     *
     * @param isNew false if the search has counted this order before, or will try it again
     * @return whether the search is to go on
     */
    boolean verify(Execution<T> execution, boolean isNew);
}
