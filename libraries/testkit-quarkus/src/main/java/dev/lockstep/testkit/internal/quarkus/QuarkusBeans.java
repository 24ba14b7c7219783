package dev.lockstep.testkit.internal.quarkus;

import dev.lockstep.testkit.internal.common.FrameworkApplication;
import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.outside.WatchedExecutor;
import dev.lockstep.testkit.internal.scan.Scan;
import io.quarkus.arc.Arc;
import io.quarkus.arc.ClientProxy;
import io.quarkus.arc.InjectableBean;
import io.quarkus.arc.InstanceHandle;
import io.quarkus.runtime.ExecutorRecorder;
import io.quarkus.runtime.ShutdownDelayInitiatedEvent;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.inject.Singleton;
import jakarta.persistence.EntityManagerFactory;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.eclipse.microprofile.context.ManagedExecutor;
import org.jspecify.annotations.Nullable;

/** The executors, caches, jobs and mocks of the running application. */
@Singleton
public class QuarkusBeans extends FrameworkApplication {
    static final boolean HAS_HTTP = ObjectFields.isPresent("io.quarkus.vertx.http.runtime.CurrentVertxRequest");

    private static final boolean HAS_CACHES = ObjectFields.isPresent("io.quarkus.cache.CacheManager");
    private static final boolean HAS_SCHEDULER = ObjectFields.isPresent("io.quarkus.scheduler.Scheduler");

    private volatile @Nullable QuarkusScan scan;

    void started(@Observes StartupEvent event) {
        RUNNING.add(this);
    }

    /** After the application's own observers, which can make its first rows. */
    void ready(@Observes @Priority(Integer.MAX_VALUE) StartupEvent event) {
        scan = Scan.isOn() ? new QuarkusScan(this) : null;
    }

    /** The server still takes requests then. */
    void stopping(@Observes @Priority(0) ShutdownDelayInitiatedEvent event) {
        finishScan();
    }

    private void finishScan() {
        QuarkusScan open = scan;
        scan = null;
        if (open != null) {
            Scan.finish(open.recording);
        }
    }

    void stopped(@Observes ShutdownEvent event) {
        finishScan();
        RUNNING.remove(this);
    }

    static <T> Stream<T> active(Class<T> type) {
        return Arc.container().listAll(type).stream()
                .filter(handle -> handle.getBean().isActive())
                .map(InstanceHandle::get);
    }

    static Stream<Object> proxies() {
        BeanManager manager = Arc.container().beanManager();
        return manager.getBeans(Object.class, Any.Literal.INSTANCE).stream()
                .filter(bean -> manager.isNormalScope(bean.getScope()) && ((InjectableBean<?>) bean).isActive())
                .map(bean -> manager.getReference(bean, Object.class, manager.createCreationalContext(bean)));
    }

    /** A mock is a bean's instance, or has been put into the proxy through which that is reached. */
    @Override
    protected Stream<Object> beans() {
        Stream<Object> installed = proxies().flatMap(proxy -> ObjectFields.read(proxy, "mock", Object.class).stream());
        return Stream.concat(
                installed,
                Stream.of(ApplicationScoped.class, Singleton.class)
                        .flatMap(
                                scope -> Arc.container()
                                        .getActiveContext(scope)
                                        .getState()
                                        .getContextualInstances()
                                        .values()
                                        .stream()));
    }

    @Override
    protected Stream<?> entityManagerFactories() {
        return active(EntityManagerFactory.class);
    }

    /** {@code ManagedExecutor}, asynchronous events and Mutiny's worker pool all end in one executor. Where it is not found, their tasks fail a race. */
    @Override
    protected void beginRace(Consumer<Runnable> undo, Consumer<String> notes) {
        Stream.of(Stream.of(ExecutorRecorder.getCurrent()), forVirtualThreads().stream(), managedExecutors())
                .flatMap(executors -> executors)
                .distinct()
                .forEach(executor -> ObjectFields.swap(
                        executor,
                        ExecutorService.class::isInstance,
                        behind -> WatchedExecutor.around((Executor) behind),
                        undo));
        if (HAS_SCHEDULER) {
            ScheduledMethods.rest(undo);
        }
    }

    /** One with a limit has a queue of its own, in front of that executor. These are the beans, and those that beans have built. */
    private Stream<Object> managedExecutors() {
        return beans().flatMap(bean -> Stream.concat(
                        Stream.of(bean),
                        ObjectFields.of(bean.getClass()).stream()
                                .flatMap(field -> ObjectFields.read(bean, field).stream())))
                .filter(ManagedExecutor.class::isInstance)
                .map(ClientProxy::unwrap);
    }

    private static Optional<Object> forVirtualThreads() {
        try {
            return Runtime.version().feature() < 21
                    ? Optional.empty()
                    : Optional.ofNullable(Class.forName("io.quarkus.virtual.threads.VirtualThreadsRecorder")
                            .getMethod("getCurrent")
                            .invoke(null));
        } catch (ReflectiveOperationException notInUse) {
            return Optional.empty();
        }
    }

    @Override
    protected boolean watchCaches(Consumer<Runnable> undo, Consumer<String> notes) {
        return HAS_CACHES && QuarkusCaches.watch(undo, notes);
    }

    @Override
    protected void emptyOwnCaches() {
        if (HAS_CACHES) {
            QuarkusCaches.empty();
        }
    }

    @Override
    public List<String> lastingCaches(Set<String> used) {
        return HAS_CACHES ? QuarkusCaches.lasting(used) : List.of();
    }
}
