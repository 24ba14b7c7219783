package dev.lockstep.testkit.internal.quarkus;

import com.github.benmanes.caffeine.cache.AsyncCache;
import dev.lockstep.testkit.internal.common.NativeCaches;
import io.quarkus.cache.Cache;
import io.quarkus.cache.CacheManager;
import io.quarkus.cache.runtime.noop.NoOpCache;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** The caches of {@code quarkus-cache}. */
final class QuarkusCaches {
    private QuarkusCaches() {}

    private static List<Cache> all() {
        return QuarkusBeans.active(CacheManager.class)
                .flatMap(manager -> manager.getCacheNames().stream().flatMap(name -> manager.getCache(name).stream()))
                .filter(cache -> !(cache instanceof NoOpCache))
                .toList();
    }

    static boolean watch(Consumer<Runnable> undo, Consumer<String> notes) {
        boolean any = false;
        for (Cache cache : all()) {
            any |= NativeCaches.watch(cache.getName(), cache, AsyncCache.class::isInstance, undo, notes);
        }
        return any;
    }

    static void empty() {
        all().forEach(cache -> cache.invalidateAll().await().indefinitely());
    }

    static List<String> lasting(Set<String> used) {
        return all().stream()
                .filter(cache -> NativeCaches.mayLast(cache.getName(), cache, used))
                .map(Cache::getName)
                .toList();
    }
}
