package dev.lockstep.testkit.internal.common;

import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.recording.Replay;
import dev.lockstep.testkit.internal.source.TestSource;
import dev.lockstep.testkit.internal.value.ArgumentCopies;
import dev.lockstep.testkit.internal.value.Reflection;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Calls a bean's method again.
 *
 * @param type the bean's own class, behind any proxy
 * @param arguments copies from before the call, which nobody else has
 */
record BeanReplay(
        FrameworkScan framework,
        Object bean,
        Class<?> type,
        Method method,
        List<@Nullable Object> arguments,
        FrameworkScan.ThreadContext context,
        boolean ownTransaction)
        implements Replay {
    @Override
    public @Nullable Object call() throws Exception {
        Callable<@Nullable Object> call = () -> invoke(ArgumentCopies.of(arguments.toArray(), framework::isShared));
        return context.call(ownTransaction ? () -> framework.inNewTransaction(call) : call);
    }

    private @Nullable Object invoke(@Nullable Object[] fresh) throws Exception {
        try {
            method.trySetAccessible();
            return method.invoke(bean, fresh);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof Exception thrown ? thrown : e;
        }
    }

    @Override
    public boolean hasValue() {
        return method.getReturnType() != void.class;
    }

    @Override
    public Optional<Replay> inOwnTransaction() {
        return Optional.of(new BeanReplay(framework, bean, type, method, arguments, context, true));
    }

    @Override
    public String source(TestSource test) {
        Class<?> held = test.sees(type) && type.isInstance(bean)
                ? type
                : Reflection.supertypes(type).values().stream()
                        .filter(face -> test.sees(face)
                                && face.isInstance(bean)
                                && Stream.of(face.getMethods())
                                        .anyMatch(each -> each.getName().equals(method.getName())))
                        .findFirst()
                        .orElse(type);
        String call = test.bean(held.getName()) + "." + method.getName()
                + IntStream.range(0, arguments.size())
                        .mapToObj(i -> test.value(arguments.get(i), method.getParameterTypes()[i]))
                        .collect(joining(", ", "(", ")"));
        return context.source(
                test,
                ownTransaction ? framework.inNewTransaction(test, TestSource.callable(call, hasValue())) : call,
                ownTransaction || hasValue());
    }
}
