package dev.lockstep.testkit.internal.common;

import dev.lockstep.testkit.internal.outside.WatchedState;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Watches the store behind a framework's cache, so that the cache keeps its class, and whoever holds it is watched too. */
public final class NativeCaches {
    private static final Set<String> VIEWS = Set.of("asMap", "synchronous");
    private static final Set<String> READS =
            Set.of("getIfPresent", "getAllPresent", "containsKey", "size", "estimatedSize");
    private static final Set<String> SETTINGS =
            Set.of("getName", "policy", "stats", "getConfiguration", "getCacheManager", "isClosed");

    private static final Set<String> IN_PROCESS = Set.of(
            "org.springframework.cache.concurrent.ConcurrentMapCache",
            "org.springframework.cache.caffeine.CaffeineCache",
            "io.quarkus.cache.runtime.caffeine.CaffeineCacheImpl");

    private NativeCaches() {}

    /** Whether it was not watched before, and is now. */
    public static boolean watch(
            String name, Object cache, Predicate<Object> isStore, Consumer<Runnable> undo, Consumer<String> notes) {
        if (isWatched(cache)) {
            return false;
        }
        boolean watched =
                ObjectFields.swap(cache, isStore, store -> WatchedState.apart(store, name, NativeCaches::use), undo);
        if (!watched) {
            notes.accept("The cache " + name + " was emptied before each order. It is a "
                    + cache.getClass().getName()
                    + ", at which no call can lose its turn, so a late put there is not found.");
        }
        return watched;
    }

    private static boolean isWatched(Object cache) {
        return ObjectFields.of(cache.getClass()).stream()
                .flatMap(field -> ObjectFields.read(cache, field).stream())
                .anyMatch(WatchedState::isWatched);
    }

    /** Whether a crash may leave something of the calls' in it. Any cache that is not known here can be a server's. */
    public static boolean mayLast(String name, Object cache, Set<String> used) {
        return !IN_PROCESS.contains(cache.getClass().getName()) && (used.contains(name) || !isWatched(cache));
    }

    /** A method that is not known here may change anything. A {@code get} with more than a key can load. */
    private static WatchedState.Use use(Method method) {
        String name = method.getName();
        if (VIEWS.contains(name)) {
            return WatchedState.Use.VIEW;
        }
        if (SETTINGS.contains(name)) {
            return WatchedState.Use.NONE;
        }
        return READS.contains(name) || (name.equals("get") && method.getDeclaringClass() == Map.class)
                ? WatchedState.Use.READS
                : WatchedState.Use.CHANGES;
    }
}
