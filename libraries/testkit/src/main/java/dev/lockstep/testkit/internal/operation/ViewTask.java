package dev.lockstep.testkit.internal.operation;

import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/** The wrapper in which a {@code ManagedExecutor} passes a task on. It only logs what the task throws, and counts those that have ended. */
record ViewTask(Runnable wrapper, Field task) {

    static Optional<ViewTask> of(Runnable given) {
        return Stream.of(given.getClass())
                .filter(type -> type.getName().startsWith("org.jboss.threads.EnhancedViewExecutor"))
                .flatMap(type -> Arrays.stream(type.getDeclaredFields()))
                .filter(field -> field.getType() == Runnable.class && field.trySetAccessible())
                .findFirst()
                .map(field -> new ViewTask(given, field));
    }

    Runnable inside() {
        try {
            return (Runnable) task.get(wrapper);
        } catch (IllegalAccessException e) {
            throw new LinkageError("cannot read " + task, e);
        }
    }

    /** Runs the wrapper around this in the place of its own task. */
    void runWith(Runnable other) {
        try {
            task.set(wrapper, other);
        } catch (IllegalAccessException e) {
            throw new LinkageError("cannot write " + task, e);
        }
        wrapper.run();
    }
}
