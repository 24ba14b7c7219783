package dev.lockstep.testkit.internal.value;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import dev.lockstep.testkit.internal.limits.RaceException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Looks into the objects of libraries that the kit does not link to. */
public final class Reflection {
    /** By their names, the methods with no parameters that anybody can call. */
    private static final ClassValue<Map<String, Method>> QUESTIONS = new ClassValue<>() {
        @Override
        protected Map<String, Method> computeValue(Class<?> receiver) {
            return supertypes(receiver).values().stream()
                    .filter(type -> Modifier.isPublic(type.getModifiers())
                            && type.getModule().isExported(type.getPackageName()))
                    .flatMap(type -> Arrays.stream(type.getMethods()))
                    .filter(method -> method.getParameterCount() == 0)
                    .collect(toMap(Method::getName, method -> method, (first, later) -> first));
        }
    };

    private Reflection() {}

    public static Map<String, Class<?>> supertypes(Class<?> type) {
        Map<String, Class<?>> types = new LinkedHashMap<>();
        for (Deque<Class<?>> open = new ArrayDeque<>(List.of(type)); !open.isEmpty(); ) {
            Class<?> next = open.remove();
            if (types.putIfAbsent(next.getName(), next) == null) {
                open.addAll(List.of(next.getInterfaces()));
                Optional.ofNullable(next.getSuperclass()).ifPresent(open::add);
            }
        }
        return types;
    }

    /** Calls methods with no parameters, one on the result of the other. */
    public static Optional<Object> ask(Object target, String path) {
        Optional<Object> result = Optional.of(target);
        for (String name : path.split("\\.", -1)) {
            result = result.flatMap(receiver -> Optional.ofNullable(
                            QUESTIONS.get(receiver.getClass()).get(name))
                    .flatMap(method -> invoke(method, receiver)));
        }
        return result;
    }

    public static Optional<Object> invoke(Method method, Object receiver) {
        try {
            method.trySetAccessible();
            return Optional.ofNullable(method.invoke(receiver));
        } catch (ReflectiveOperationException e) {
            throw new RaceException("cannot read " + method + ": " + requireNonNullElse(e.getCause(), e));
        }
    }
}
