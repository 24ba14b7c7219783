package dev.lockstep.testkit.internal.quarkus;

import dev.lockstep.testkit.internal.common.BeanCalls;
import dev.lockstep.testkit.internal.common.FrameworkScan;
import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.recording.Recording;
import dev.lockstep.testkit.internal.recording.Surroundings;
import dev.lockstep.testkit.internal.source.TestSource;
import io.quarkus.arc.Arc;
import io.quarkus.arc.ClientProxy;
import io.quarkus.arc.InjectableBean;
import io.quarkus.arc.ManagedContext;
import io.quarkus.arc.Subclass;
import io.quarkus.narayana.jta.QuarkusTransaction;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.persistence.EntityManager;
import java.lang.reflect.Modifier;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Records the calls to the running application. */
final class QuarkusScan extends FrameworkScan implements FrameworkScan.ThreadContext {
    private static final boolean HAS_TRANSACTIONS =
            ObjectFields.isPresent("io.quarkus.narayana.jta.QuarkusTransaction");

    private static final Set<InjectableBean.Kind> OWN_KINDS = EnumSet.of(
            InjectableBean.Kind.CLASS, InjectableBean.Kind.PRODUCER_METHOD, InjectableBean.Kind.PRODUCER_FIELD);

    final Recording recording = new Recording(this);

    private final QuarkusBeans beans;
    private final List<Object> proxies = QuarkusBeans.proxies().toList();

    /** By the classes of the objects that a test can hold. */
    private final Map<Class<?>, Class<?>> counted = new HashMap<>();

    /** The classes that producers make, each with whether a proxy stands before it. A test can make values of these too. */
    private final Map<Class<?>, Boolean> produced = new HashMap<>();

    QuarkusScan(QuarkusBeans beans) {
        this.beans = beans;
        BeanManager manager = Arc.container().beanManager();
        for (var each : manager.getBeans(Object.class, Any.Literal.INSTANCE)) {
            InjectableBean<?> bean = (InjectableBean<?>) each;
            if (!OWN_KINDS.contains(bean.getKind()) || !bean.isActive()) {
                continue;
            }
            Class<?> type = bean.getImplementationClass();
            if (type == null || !BeanCalls.counts(type)) {
                continue;
            }
            boolean hasProxy = manager.isNormalScope(bean.getScope());
            if (hasProxy) {
                counted.put(
                        manager.getReference(bean, Object.class, manager.createCreationalContext(bean))
                                .getClass(),
                        type);
            }
            // A test holds the instance itself if it has no proxy, and a copy of it if it spies on it.
            if (bean.getKind() == InjectableBean.Kind.CLASS) {
                counted.put(intercepted(type), type);
            } else if (!Modifier.isAbstract(type.getModifiers())) {
                produced.merge(type, hasProxy, Boolean::logicalAnd);
            } else if (!hasProxy) {
                recording.cannotSee(
                        "calls to " + type.getSimpleName(),
                        "a producer makes it with no proxy, and does not declare its class. Give it a normal scope, such as @ApplicationScoped.");
            }
        }
        BeanCalls.hook(
                Stream.concat(counted.keySet().stream(), produced.keySet().stream())
                        .toList(),
                recording);
        if (QuarkusBeans.HAS_HTTP) {
            VertxCalls.addRoute(recording);
        }
        recording.connect();
    }

    /** The class of a bean's instances, which is found without making one. */
    private static Class<?> intercepted(Class<?> type) {
        try {
            return Class.forName(type.getName() + "_Subclass", false, type.getClassLoader());
        } catch (ClassNotFoundException noInterceptor) {
            return type;
        }
    }

    @Override
    protected Optional<Class<?>> classOf(Object bean) {
        return Optional.<Class<?>>ofNullable(counted.get(bean.getClass()))
                .or(() -> Optional.ofNullable(produced.get(bean.getClass()))
                        .filter(hasProxy -> !hasProxy || isMock(bean))
                        .map(held -> bean.getClass()))
                .filter(type -> !isPureMock(bean));
    }

    @Override
    protected boolean isBean(Object value) {
        return value instanceof ClientProxy || value instanceof Subclass || counted.containsKey(value.getClass());
    }

    @Override
    protected Stream<Object> mocks() {
        return beans.beans().filter(FrameworkScan::isMock);
    }

    @Override
    public List<Surroundings> surroundings() {
        return Stream.concat(Stream.of(QuarkusTestState.of(proxies)), super.surroundings().stream())
                .toList();
    }

    @Override
    public List<DataSource> dataSources() {
        return QuarkusBeans.active(DataSource.class).toList();
    }

    @Override
    public boolean isInTransaction() {
        return HAS_TRANSACTIONS && QuarkusTransaction.getStatus() != jakarta.transaction.Status.STATUS_NO_TRANSACTION;
    }

    @Override
    protected List<Object> entityManagers() {
        return QuarkusBeans.active(EntityManager.class)
                .<Object>map(each -> each)
                .toList();
    }

    @Override
    protected ThreadContext threadContext() {
        return this;
    }

    /** A test's thread has a request context. */
    @Override
    public @Nullable Object call(Callable<@Nullable Object> work) throws Exception {
        ManagedContext request = Arc.container().requestContext();
        request.activate();
        try {
            return work.call();
        } finally {
            request.terminate();
        }
    }

    @Override
    public String source(TestSource test, String expression, boolean hasValue) {
        test.member("""
                private static Object inRequest(%s<?> work) throws Exception {
                    var request = %s.container().requestContext();
                    request.activate();
                    try {
                        return work.call();
                    } finally {
                        request.terminate();
                    }
                }""".formatted(test.type(Callable.class), test.type(Arc.class)));
        return "inRequest(" + TestSource.callable(expression, hasValue) + ")";
    }

    @Override
    protected @Nullable Object inNewTransaction(Callable<@Nullable Object> work) {
        return QuarkusTransaction.requiringNew().call(work);
    }

    @Override
    protected String inNewTransaction(TestSource test, String callable) {
        return test.type(QuarkusTransaction.class) + ".requiringNew().call(" + callable + ")";
    }

    @Override
    public TestSource newTest(Class<?> origin, boolean wasInTransaction) {
        return new TestSource(origin, "jakarta.inject.Inject");
    }
}
