package dev.lockstep.testkit.internal.common;

import dev.lockstep.testkit.internal.outside.WatchedState;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.PersistenceException;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.hibernate.cache.spi.QueryResultsCache;
import org.hibernate.cache.spi.TimestampsCache;
import org.hibernate.cache.spi.access.CachedDomainDataAccess;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.jspecify.annotations.Nullable;

/** Hibernate's second-level and query caches, whoever provides them. */
public final class SecondLevelCache {
    private static final String QUERIES = "queryCache";
    private static final Set<String> READS = Set.of("get", "contains", "isUpToDate");
    private static final Set<String> SETTINGS =
            Set.of("getRegion", "getAccessType", "generateCacheKey", "getCacheKeyId", "getNaturalIdValues");

    private final SessionFactoryImplementor factory;

    /** Quarkus has a query cache whether or not a query uses it. Until one does, its bookkeeping would only multiply the orders. */
    private volatile boolean cachesQueries;

    private boolean watchesQueries;

    private SecondLevelCache(SessionFactoryImplementor factory) {
        this.factory = factory;
    }

    /** Empty if that {@link EntityManagerFactory} is not Hibernate's, or has no cache. */
    public static Optional<SecondLevelCache> of(Object entityManagers) {
        try {
            return Optional.of(((EntityManagerFactory) entityManagers).unwrap(SessionFactoryImplementor.class))
                    .filter(factory -> factory.getSessionFactoryOptions().isSecondLevelCacheEnabled()
                            || factory.getSessionFactoryOptions().isQueryCacheEnabled())
                    .map(SecondLevelCache::new);
        } catch (PersistenceException anotherProviders) {
            return Optional.empty();
        }
    }

    public void watch(Consumer<Runnable> undo, Consumer<String> notes) {
        factory.getMappingMetamodel().forEachEntityDescriptor(entity -> {
            watchIn(entity, undo);
            if (entity.getNaturalIdMapping() != null) {
                watchIn(entity.getNaturalIdMapping(), undo);
            }
            requireWatched(entity.getCacheAccessStrategy(), notes);
        });
        factory.getMappingMetamodel().forEachCollectionDescriptor(collection -> {
            watchIn(collection, undo);
            requireWatched(collection.getCacheAccessStrategy(), notes);
        });
        ObjectFields.swap(factory.getCache(), QueryResultsCache.class::isInstance, this::results, undo);
        ObjectFields.swap(
                factory.getCache(),
                TimestampsCache.class::isInstance,
                times -> WatchedState.apart(
                        times,
                        QUERIES,
                        new Calls(method -> watchesQueries ? use(method) : WatchedState.Use.NONE, times)),
                undo);
    }

    private Object results(Object cache) {
        return WatchedState.apart(
                cache,
                QUERIES,
                new Calls(
                        method -> {
                            if (method.getName().matches("get|put")) {
                                cachesQueries = true;
                            }
                            return use(method);
                        },
                        cache));
    }

    /** Whether a query has turned out to be cached, or to have a region of its own. */
    @SuppressWarnings("unchecked")
    public boolean watchQueries(Consumer<Runnable> undo) {
        Map<String, Object> regions = ObjectFields.read(factory.getCache(), "namedQueryResultsCacheMap", Map.class)
                .orElse(Map.of());
        boolean any = cachesQueries && !watchesQueries;
        for (Map.Entry<String, Object> region : Map.copyOf(regions).entrySet()) {
            if (!WatchedState.isWatched(region.getValue())) {
                regions.put(region.getKey(), results(region.getValue()));
                undo.accept(() -> regions.put(region.getKey(), region.getValue()));
                any = true;
            }
        }
        watchesQueries = cachesQueries;
        return any;
    }

    private static void watchIn(Object holder, Consumer<Runnable> undo) {
        ObjectFields.swap(
                holder,
                access -> access instanceof CachedDomainDataAccess && !WatchedState.isWatched(access),
                access -> WatchedState.apart(
                        access, nameOf((CachedDomainDataAccess) access), new Calls(SecondLevelCache::use, access)),
                undo);
    }

    /** Of the arguments, which are mostly machinery, a reader gets the id or the tables. Those follow the session, or come first. */
    private record Calls(WatchedState.Kind uses, Object cache) implements WatchedState.Kind {
        @Override
        public WatchedState.Use use(Method method) {
            return uses.use(method);
        }

        @Override
        public List<@Nullable Object> shown(List<@Nullable Object> arguments) {
            Object key = arguments.size() > 1 ? arguments.get(1) : null;
            if (key != null && cache instanceof EntityDataAccess entities) {
                return Collections.singletonList(entities.getCacheKeyId(key));
            }
            if (key != null && cache instanceof CollectionDataAccess collections) {
                return Collections.singletonList(collections.getCacheKeyId(key));
            }
            return !arguments.isEmpty() && arguments.get(0) instanceof String[] tables
                    ? List.<@Nullable Object>of((Object[]) tables)
                    : List.of();
        }
    }

    private static String nameOf(CachedDomainDataAccess access) {
        return "cache(" + access.getRegion().getName().replaceFirst("^([a-z_\\d]+\\.)+(?=[A-Z])", "") + ")";
    }

    private static void requireWatched(@Nullable CachedDomainDataAccess access, Consumer<String> notes) {
        if (access != null && !WatchedState.isWatched(access)) {
            notes.accept(
                    "In this release of Hibernate no call can lose its turn at the second-level cache, so a late put there is not found.");
        }
    }

    private static WatchedState.Use use(Method method) {
        return SETTINGS.contains(method.getName())
                ? WatchedState.Use.NONE
                : READS.contains(method.getName()) ? WatchedState.Use.READS : WatchedState.Use.CHANGES;
    }

    public void empty() {
        factory.getCache().evictAllRegions();
    }
}
