package dev.lockstep.testkit.internal.outside;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A running application, as a framework's module knows it. It is touched only while a race runs. */
public interface Application {
    /** Those that are up. */
    List<Application> RUNNING = new CopyOnWriteArrayList<>();

    /**
     * Watches what it does not watch yet. This is asked when a race begins and after each order, since caches can be made on first use.
     *
     * @param undo takes what has to be done when the race is over
     * @param notes takes what cannot be watched
     * @return whether there was something new
     */
    boolean watch(Consumer<Runnable> undo, Consumer<String> notes);

    void emptyCaches();

    /** The names of the caches that are not known to end with the process. Of the watched ones, only those among the used. */
    default List<String> lastingCaches(Set<String> used) {
        return List.of();
    }
}
