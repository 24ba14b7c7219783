package dev.lockstep.testkit.internal.outside;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.operation.OperationSink;
import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.value.Reflection;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A proxy for something that calls share outside the database. Each method is an operation. */
public final class WatchedState implements InvocationHandler {
    /** What a method is to a race. */
    public enum Use {
        READS,
        CHANGES,
        /** It gives another face of the same state, which is watched in turn. */
        VIEW,
        /** It has nothing to do with the contents. */
        NONE
    }

    /** What is known of a kind of state. */
    public interface Kind {
        Use use(Method method);

        /** The arguments that tell a reader something. */
        default List<@Nullable Object> shown(List<@Nullable Object> arguments) {
            return arguments;
        }
    }

    private final Object target;
    private final String name;
    private final boolean apart;
    private final Kind kind;

    private WatchedState(Object target, String name, boolean apart, Kind kind) {
        this.target = target;
        this.name = name;
        this.apart = apart;
        this.kind = kind;
    }

    /** Nothing is known of it, so any method can change anything. */
    public static <T> T around(Class<T> type, T target) {
        if (!type.isInterface()) {
            throw new IllegalArgumentException(type.getName()
                    + " is a class, and Race.watch needs an interface, as in Race.watch(Map.class, cache)");
        }
        String name = type.getSimpleName();
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                new WatchedState(type.cast(target), name, false, method -> Use.CHANGES)));
    }

    /** For state that shares nothing with that of other names. The proxy has each public interface of the target. */
    public static Object apart(Object target, String name, Kind kind) {
        Class<?>[] faces = Reflection.supertypes(target.getClass()).values().stream()
                .filter(type -> type.isInterface() && !type.isSealed() && Modifier.isPublic(type.getModifiers()))
                .toArray(Class<?>[]::new);
        return Proxy.newProxyInstance(
                target.getClass().getClassLoader(), faces, new WatchedState(target, name, true, kind));
    }

    public static boolean isWatched(Object state) {
        return Proxy.isProxyClass(state.getClass()) && Proxy.getInvocationHandler(state) instanceof WatchedState;
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, @Nullable Object @Nullable [] given) throws Throwable {
        @Nullable Object[] arguments = given == null ? new Object[0] : given;
        if (method.getName().equals("equals") && arguments.length == 1 && arguments[0] == proxy) {
            return true;
        }
        OperationSink race = OperationSink.CURRENT.get();
        Use use = race == null || method.getName().matches("equals|hashCode|toString") ? Use.NONE : kind.use(method);
        return switch (use) {
            case NONE -> call(method, arguments);
            case VIEW -> apart(requireNonNull(call(method, arguments)), name, kind);
            case READS, CHANGES ->
                requireNonNull(race)
                        .share(
                                new OutsideOperation.SharedCall(
                                        name,
                                        apart,
                                        method.getName(),
                                        kind.shown(Arrays.asList(arguments)),
                                        use == Use.READS),
                                () -> call(method, arguments));
        };
    }

    private @Nullable Object call(Method method, @Nullable Object[] arguments) throws Throwable {
        try {
            method.trySetAccessible();
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw requireNonNull(e.getCause());
        }
    }
}
