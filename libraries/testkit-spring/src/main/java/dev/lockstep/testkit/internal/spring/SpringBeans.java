package dev.lockstep.testkit.internal.spring;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.testkit.internal.common.FrameworkApplication;
import dev.lockstep.testkit.internal.common.NativeCaches;
import dev.lockstep.testkit.internal.common.ObjectFields;
import jakarta.persistence.EntityManagerFactory;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.NoOpCache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/** The caches and mocks of one application context. */
final class SpringBeans extends FrameworkApplication {
    private static final boolean HAS_DECORATOR =
            ObjectFields.isPresent("org.springframework.cache.transaction.TransactionAwareCacheDecorator");

    private final ConfigurableListableBeanFactory beans;
    private List<CacheManager> managers = List.of();
    private List<Cache> cacheBeans = List.of();

    SpringBeans(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    protected Stream<Object> beans() {
        return Arrays.stream(beans.getSingletonNames())
                .map(beans::getSingleton)
                .filter(Objects::nonNull)
                .map(bean -> requireNonNullElse(AopProxyUtils.getSingletonTarget(bean), bean));
    }

    @Override
    protected Stream<?> entityManagerFactories() {
        return all(EntityManagerFactory.class).stream();
    }

    private <T> List<T> all(Class<T> type) {
        return List.copyOf(beans.getBeansOfType(type, false, true).values());
    }

    @Override
    protected void beginRace(Consumer<Runnable> undo, Consumer<String> notes) {
        managers = all(CacheManager.class);
        cacheBeans = all(Cache.class);
    }

    /** Behind any decorator that puts their changes off until the commit. */
    private List<Cache> caches() {
        return Stream.concat(
                        cacheBeans.stream(),
                        managers.stream()
                                .flatMap(manager ->
                                        manager.getCacheNames().stream().map(manager::getCache)))
                .filter(cache -> cache != null && !(cache instanceof NoOpCache))
                .map(cache -> HAS_DECORATOR && cache instanceof TransactionAwareCacheDecorator decorator
                        ? decorator.getTargetCache()
                        : cache)
                .toList();
    }

    @Override
    protected boolean watchCaches(Consumer<Runnable> undo, Consumer<String> notes) {
        boolean any = false;
        for (Cache cache : caches()) {
            Object store = cache.getNativeCache();
            any |= NativeCaches.watch(cache.getName(), cache, held -> held == store, undo, notes);
        }
        return any;
    }

    @Override
    protected void emptyOwnCaches() {
        caches().forEach(Cache::invalidate);
    }

    @Override
    public List<String> lastingCaches(Set<String> used) {
        return caches().stream()
                .filter(cache -> NativeCaches.mayLast(cache.getName(), cache, used))
                .map(Cache::getName)
                .toList();
    }
}
