package dev.lockstep.testkit.internal.spring;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.testkit.internal.common.BeanCalls;
import dev.lockstep.testkit.internal.common.FrameworkScan;
import dev.lockstep.testkit.internal.common.MethodHooks;
import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.recording.Recording;
import dev.lockstep.testkit.internal.scan.Scan;
import dev.lockstep.testkit.internal.source.TestSource;
import dev.lockstep.testkit.internal.value.Reflection;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/** Records the calls to one application context. */
final class SpringScan extends FrameworkScan {
    private static final boolean HAS_TRANSACTIONS =
            ObjectFields.isPresent("org.springframework.transaction.support.TransactionTemplate");
    private static final boolean HAS_JPA = ObjectFields.isPresent("org.springframework.orm.jpa.EntityManagerHolder");
    private static final boolean HAS_MOCK_MVC =
            ObjectFields.isPresent("org.springframework.web.servlet.DispatcherServlet")
                    && ObjectFields.isPresent("org.springframework.test.web.servlet.MockMvc");
    private static final Map<ApplicationContext, Recording> RECORDINGS = new ConcurrentHashMap<>();

    final ConfigurableApplicationContext context;

    private final ConfigurableListableBeanFactory beans;
    private final Set<Object> all = Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));
    private final Map<Object, Class<?>> counted = Collections.synchronizedMap(new IdentityHashMap<>());
    private final List<Object> mocks = new CopyOnWriteArrayList<>();

    private SpringScan(ConfigurableApplicationContext context) {
        this.context = context;
        this.beans = context.getBeanFactory();
    }

    /** When the context is up. A child, as that of the management port, belongs to its parent's recording. */
    static void begin(ConfigurableApplicationContext context) {
        if (context.getParent() != null
                && RECORDINGS.containsKey(context.getParent())
                && context.getBeanNamesForType(DataSource.class).length == 0) {
            return;
        }
        SpringScan scan = new SpringScan(context);
        Recording recording = new Recording(scan);
        RECORDINGS.put(context, recording);
        scan.watch(
                Stream.of(scan.beans.getSingletonNames())
                        .map(scan.beans::getSingleton)
                        .filter(Objects::nonNull)
                        .toList(),
                recording);
        scan.beans.addBeanPostProcessor(new BeanPostProcessor() {
            @Override
            public Object postProcessAfterInitialization(Object bean, String name) {
                // A test's own instance comes through here too.
                if (scan.beans.containsBeanDefinition(name) && !name.startsWith("scopedTarget.")) {
                    scan.watch(List.of(bean), recording);
                }
                return bean;
            }
        });
        if (HAS_MOCK_MVC) {
            MockMvcCalls.hook(recording);
        }
        if (context.getClass().getSimpleName().contains("Reactive")) {
            recording.cannotSee("requests to WebFlux", "Lockstep records those of servlets and of MockMvc only.");
        }
    }

    static Optional<Recording> of(ApplicationContext context) {
        return Optional.ofNullable(RECORDINGS.get(context));
    }

    /** A context that closes as the JVM exits has had its races. */
    static void end(ApplicationContext context) {
        Optional.ofNullable(RECORDINGS.remove(context))
                .filter(Recording.open()::contains)
                .ifPresent(Scan::finish);
    }

    /** A bean that has a proxy gets one more advice, outside all others. */
    private void watch(List<Object> some, Recording recording) {
        List<Class<?>> plain = new ArrayList<>();
        for (Object bean : some) {
            Object target = isMock(bean) ? bean : requireNonNullElse(AopProxyUtils.getSingletonTarget(bean), bean);
            if (isMock(target)) {
                mocks.add(target);
            }
            Class<?> type =
                    ClassUtils.getUserClass(isMock(bean) ? bean.getClass() : AopProxyUtils.ultimateTargetClass(bean));
            if (all.add(bean) && BeanCalls.counts(type) && !isPureMock(target)) {
                counted.put(bean, type);
                if (!(bean instanceof Advised proxy)) {
                    plain.add(type);
                } else if (proxy.isFrozen()) {
                    recording.cannotSee("calls to " + type.getSimpleName(), "its proxy is frozen.");
                } else {
                    proxy.addAdvice(0, recorder());
                }
            }
        }
        BeanCalls.hook(plain, recording);
    }

    private static MethodInterceptor recorder() {
        return invocation -> {
            MethodHooks.Ending ending = invocation.getMethod().getDeclaringClass() == Object.class
                    ? null
                    : BeanCalls.begins(
                            ((ProxyMethodInvocation) invocation).getProxy(),
                            invocation.getMethod(),
                            invocation.getArguments());
            if (ending == null) {
                return invocation.proceed();
            }
            Throwable thrown = null;
            try {
                return invocation.proceed();
            } catch (Throwable e) {
                thrown = e;
                throw e;
            } finally {
                ending.ends(thrown);
            }
        };
    }

    @Override
    protected Optional<Class<?>> classOf(Object bean) {
        return Optional.ofNullable(counted.get(bean));
    }

    @Override
    protected boolean isBean(Object value) {
        return all.contains(value);
    }

    @Override
    protected Stream<Object> mocks() {
        return mocks.stream();
    }

    @Override
    public List<DataSource> dataSources() {
        return Stream.concat(
                        Stream.ofNullable(
                                beans.getBeanProvider(DataSource.class).getIfUnique()),
                        beans.getBeansOfType(DataSource.class, false, false).values().stream())
                .filter(source -> !isMock(source))
                .flatMap(DataSources::targetsOf)
                .distinct()
                .toList();
    }

    @Override
    public boolean isInTransaction() {
        return HAS_TRANSACTIONS && SpringTransactions.isOpen();
    }

    @Override
    protected List<Object> entityManagers() {
        return HAS_JPA ? SpringTransactions.entityManagers() : List.of();
    }

    @Override
    protected ThreadContext threadContext() {
        return SpringThread.current();
    }

    @Override
    protected @Nullable Object inNewTransaction(Callable<@Nullable Object> work) throws Exception {
        return SpringTransactions.call(beans, work);
    }

    @Override
    protected String inNewTransaction(TestSource test, String callable) {
        return SpringTransactions.source(test, callable);
    }

    /** From Spring 7 on, a context is paused when the tests go on to another. */
    @Override
    public void wake() {
        if (!context.isRunning()) {
            var unused = Reflection.ask(context, "restart");
        }
    }

    @Override
    public TestSource newTest(Class<?> origin, boolean wasInTransaction) {
        TestSource test = new TestSource(origin, "org.springframework.beans.factory.annotation.Autowired");
        if (wasInTransaction) {
            test.annotate(
                    "org.springframework.transaction.annotation.Transactional",
                    "(propagation = " + test.type("org.springframework.transaction.annotation.Propagation")
                            + ".NOT_SUPPORTED)");
        }
        List<String> nested = test.lineage().stream()
                .flatMap(type -> Stream.of(type.getDeclaredClasses()))
                .filter(type -> Stream.of(type.getAnnotations())
                        .anyMatch(annotation ->
                                annotation.annotationType().getSimpleName().equals("TestConfiguration")))
                .map(type -> test.type(type) + ".class")
                .toList();
        if (!nested.isEmpty()) {
            test.member("@%s\n@%s({%s})\nstatic class Beans {}"
                    .formatted(
                            test.type("org.springframework.boot.test.context.TestConfiguration"),
                            test.type("org.springframework.context.annotation.Import"),
                            String.join(", ", nested)));
        }
        return test;
    }
}
