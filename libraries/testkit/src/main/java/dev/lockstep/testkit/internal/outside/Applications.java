package dev.lockstep.testkit.internal.outside;

import dev.lockstep.core.database.Scope;
import dev.lockstep.testkit.internal.limits.Notes;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;

/** The applications of this JVM during one race: watched, with their jobs at rest. */
public final class Applications implements AutoCloseable {
    private final List<Application> running = List.copyOf(Application.RUNNING);
    private final Deque<Runnable> undo = new ArrayDeque<>();
    private final Notes notes;
    private final Scope rest = Jobs.rest();

    public Applications(Notes notes) {
        this.notes = notes;
    }

    /** Whether there was something new to watch. */
    public boolean watch() {
        boolean any = false;
        for (Application application : running) {
            any |= application.watch(undo::push, notes::insist);
        }
        return any;
    }

    public void emptyCaches() {
        running.forEach(Application::emptyCaches);
    }

    /** After an order with a crash, in which the calls used this watched state. */
    public void crashed(Set<String> used) {
        emptyCaches();
        running.stream()
                .flatMap(application -> application.lastingCaches(used).stream())
                .forEach(
                        cache -> notes.gap(
                                "The cache " + cache
                                        + " may outlive a process, and was emptied after each crash all the same. So an eviction that a crash prevents there is not found."));
    }

    /** What the caches hold is of rows that have been put back. */
    @Override
    public void close() throws SQLException {
        try (rest) {
            undo.forEach(Runnable::run);
            emptyCaches();
        }
    }
}
