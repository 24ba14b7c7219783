package dev.lockstep.testkit.internal.outside;

import dev.lockstep.core.database.Scope;
import dev.lockstep.testkit.internal.limits.Notes;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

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

    /** What the caches hold is of rows that have been put back. */
    @Override
    public void close() throws SQLException {
        try (rest) {
            undo.forEach(Runnable::run);
            emptyCaches();
        }
    }
}
