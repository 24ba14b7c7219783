package dev.lockstep.core.jdbc;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** JDBC objects that stand in for others. Each equals only itself, and is not unwrapped where it will do. */
public final class Proxies {
    private static final Object[] NO_ARGUMENTS = {};

    /** Answers the methods of a JDBC interface. */
    public interface Handler {
        @Nullable
        Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException;
    }

    private Proxies() {}

    public static <T> T of(Class<T> type, Object target, Handler handler) {
        return type.cast(Proxy.newProxyInstance(
                Proxies.class.getClassLoader(), new Class<?>[] {type}, (proxy, method, given) -> {
                    Object[] arguments = given == null ? NO_ARGUMENTS : given;
                    if (method.getDeclaringClass() == Object.class) {
                        return switch (method.getName()) {
                            case "equals" -> proxy == arguments[0];
                            case "hashCode" -> System.identityHashCode(proxy);
                            default -> target.toString();
                        };
                    }
                    if (method.getDeclaringClass() == java.sql.Wrapper.class
                            && arguments[0] instanceof Class<?> wanted
                            && wanted.isInstance(proxy)) {
                        return method.getName().equals("unwrap") ? proxy : true;
                    }
                    return handler.handle(proxy, method, arguments);
                }));
    }

    /** Calls the target, and throws what it throws. */
    public static @Nullable Object call(Object target, Method method, @Nullable Object[] arguments)
            throws SQLException {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof RuntimeException unchecked) {
                throw unchecked;
            }
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof SQLException refused ? refused : new SQLException(e.getCause());
        } catch (IllegalAccessException e) {
            throw new LinkageError("a JDBC method is not public", e);
        }
    }
}
