package dev.lockstep.testkit.internal.state;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** What a user has to hear about their rows. It goes out at once, since a race can end without a report. */
public final class RowWarnings {
    private static final List<Consumer<String>> LISTENERS = new CopyOnWriteArrayList<>();

    private RowWarnings() {}

    public static void warn(String text) {
        System.getLogger("dev.lockstep").log(System.Logger.Level.WARNING, text);
        LISTENERS.forEach(listener -> listener.accept(text));
    }

    /** For one who keeps the log from the user. Gives what ends that. */
    public static Runnable listen(Consumer<String> listener) {
        LISTENERS.add(listener);
        return () -> LISTENERS.remove(listener);
    }
}
