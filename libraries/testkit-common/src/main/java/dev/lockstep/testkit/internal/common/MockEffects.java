package dev.lockstep.testkit.internal.common;

import dev.lockstep.testkit.internal.operation.OperationSink;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.mockito.Answers;
import org.mockito.Mockito;
import org.mockito.invocation.Invocation;
import org.mockito.listeners.InvocationListener;
import org.mockito.listeners.MethodInvocationReport;
import org.mockito.mock.MockCreationSettings;

/** Takes a {@code void} method of a mock for an effect: it can only be there for what it does outside. */
public final class MockEffects implements InvocationListener {
    private final String type;
    private final boolean isSpy;

    private MockEffects(MockCreationSettings<?> settings) {
        this.type = settings.getTypeToMock().getSimpleName();
        this.isSpy = settings.getDefaultAnswer() == Answers.CALLS_REAL_METHODS;
    }

    /** Does nothing unless the bean is a mock. */
    public static void watch(Object bean, Consumer<Runnable> undo) {
        if (Mockito.mockingDetails(bean).isMock()) {
            MockCreationSettings<?> settings = Mockito.mockingDetails(bean).getMockCreationSettings();
            List<InvocationListener> listeners = settings.getInvocationListeners();
            if (listeners.stream().noneMatch(MockEffects.class::isInstance)) {
                MockEffects listener = new MockEffects(settings);
                listeners.add(listener);
                undo.accept(() -> listeners.remove(listener));
            }
        }
    }

    /** A spy's own code is watched as any is. */
    @Override
    public void reportInvocation(MethodInvocationReport report) {
        if (report.getInvocation() instanceof Invocation call
                && call.getMethod().getReturnType() == void.class
                && !report.threwException()
                && (!isSpy || report.getLocationOfStubbing() != null)) {
            OperationSink.sendEffect(
                    type + "." + call.getMethod().getName(),
                    Arrays.stream(call.getArguments())
                            .map(MockEffects::comparable)
                            .toList());
        }
    }

    /** A lambda or another mock has machinery for its fields. */
    private static @Nullable Object comparable(@Nullable Object argument) {
        return argument != null
                        && (argument.getClass().isHidden()
                                || Mockito.mockingDetails(argument).isMock())
                ? "…"
                : argument;
    }
}
