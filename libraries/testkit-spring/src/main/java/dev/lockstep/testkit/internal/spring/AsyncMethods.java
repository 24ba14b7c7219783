package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.OperationSink;
import java.util.concurrent.Executor;
import org.springframework.aop.Advisor;
import org.springframework.aop.interceptor.AsyncExecutionAspectSupport;
import org.springframework.aop.interceptor.AsyncUncaughtExceptionHandler;
import org.springframework.aop.interceptor.SimpleAsyncUncaughtExceptionHandler;
import org.springframework.scheduling.annotation.AsyncAnnotationBeanPostProcessor;
import org.springframework.util.function.SingletonSupplier;

/** Watches the executor of {@code @Async} methods, which need be no bean, and hears what the methods throw. */
final class AsyncMethods {
    private AsyncMethods() {}

    static void watch(AsyncAnnotationBeanPostProcessor processor) {
        if (!(ObjectFields.read(processor, "advisor", Advisor.class)
                        .map(Advisor::getAdvice)
                        .orElse(null)
                instanceof AsyncExecutionAspectSupport async)) {
            throw unknownRelease();
        }
        SingletonSupplier<?> executor = supplier(async, "defaultExecutor");
        SingletonSupplier<?> handler = supplier(async, "exceptionHandler");
        async.configure(
                () -> (Executor) TaskExecutors.watch(executor.obtain()),
                () -> hearing((AsyncUncaughtExceptionHandler) handler.obtain()));
    }

    private static SingletonSupplier<?> supplier(AsyncExecutionAspectSupport async, String field) {
        return ObjectFields.read(async, field, SingletonSupplier.class).orElseThrow(AsyncMethods::unknownRelease);
    }

    private static RaceException unknownRelease() {
        return new RaceException(
                "testkit-spring cannot watch @Async in this release of Spring. It supports Spring Boot 3.5 and 4.");
    }

    /** The default handler would only log, in each order, what the race reports. */
    private static AsyncUncaughtExceptionHandler hearing(AsyncUncaughtExceptionHandler own) {
        return (thrown, method, arguments) -> {
            OperationSink race = OperationSink.CURRENT.get();
            if (!(race != null
                    && race.taskThrew(thrown)
                    && own.getClass() == SimpleAsyncUncaughtExceptionHandler.class)) {
                own.handleUncaughtException(thrown, method, arguments);
            }
        };
    }
}
