package dev.lockstep.testkit.internal.common;

import dev.lockstep.testkit.internal.recording.RecordedApplication;
import dev.lockstep.testkit.internal.recording.Surroundings;
import dev.lockstep.testkit.internal.source.TestSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What is recorded alike in the applications of all frameworks: the stubs of mocks, and what Hibernate has not flushed. */
public abstract class FrameworkScan implements RecordedApplication {
    /** What a test's thread had when it called a bean, such as a user or a request. */
    public interface ThreadContext {
        @Nullable
        Object call(Callable<@Nullable Object> work) throws Exception;

        /** The source of the same around an expression. */
        String source(TestSource test, String expression, boolean hasValue);
    }

    /** The application's class behind an object, if that is a bean whose calls count. */
    protected abstract Optional<Class<?>> classOf(Object bean);

    protected abstract boolean isBean(Object value);

    protected abstract Stream<Object> mocks();

    /** The entity managers of this thread's transaction. */
    protected abstract List<Object> entityManagers();

    protected abstract ThreadContext threadContext();

    protected abstract @Nullable Object inNewTransaction(Callable<@Nullable Object> work) throws Exception;

    /** The source of the same, for that of a {@code Callable}. */
    protected abstract String inNewTransaction(TestSource test, String callable);

    /** Whether it is part of the application or of the test, and no value to copy. */
    final boolean isShared(Object value) {
        return isMock(value) || isBean(value);
    }

    protected static boolean isMock(Object value) {
        return FrameworkApplication.HAS_MOCKITO && MockStubs.isMock(value);
    }

    /** A spy runs the real code. */
    protected static boolean isPureMock(Object value) {
        return isMock(value) && !MockStubs.isSpy(value);
    }

    @Override
    public List<Surroundings> surroundings() {
        if (!FrameworkApplication.HAS_MOCKITO) {
            return List.of();
        }
        MockStubs.requireNoStaticMock();
        return mocks().<Surroundings>map(MockStubs::of).toList();
    }

    @Override
    public final Map<String, Set<String>> unflushed() {
        return FrameworkApplication.HAS_HIBERNATE ? UnflushedEntities.statesIn(entityManagers()) : Map.of();
    }

    @Override
    public final Runnable copyUnflushed() {
        List<UnflushedEntities> copies = entityManagers().stream()
                .filter(UnflushedEntities::areIn)
                .map(each -> UnflushedEntities.copyOf(each, this::isShared))
                .toList();
        return () -> copies.forEach(UnflushedEntities::commit);
    }
}
