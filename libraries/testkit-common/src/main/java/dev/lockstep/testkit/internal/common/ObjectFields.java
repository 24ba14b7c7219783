package dev.lockstep.testkit.internal.common;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reaches into a framework's objects where it has no hook. What is changed here is changed back when the race is over. */
public final class ObjectFields {
    private ObjectFields() {}

    /** Those of an instance, as far as they can be reached. */
    public static List<Field> of(Class<?> type) {
        return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
                .flatMap(ObjectFields::declaredBy)
                .filter(field -> !Modifier.isStatic(field.getModifiers()) && field.trySetAccessible())
                .toList();
    }

    /** A library's class can have a field of a type from an optional dependency, and Java then shows none. */
    private static Stream<Field> declaredBy(Class<?> type) {
        try {
            return Arrays.stream(type.getDeclaredFields());
        } catch (NoClassDefFoundError absent) {
            return Stream.empty();
        }
    }

    public static Optional<Object> read(Object holder, Field field) {
        try {
            return Optional.ofNullable(field.get(holder));
        } catch (IllegalAccessException e) {
            throw new LinkageError("cannot read " + field, e);
        }
    }

    /** Empty too if this release of the framework has no such field. */
    public static <T> Optional<T> read(Object holder, String name, Class<T> type) {
        return of(holder.getClass()).stream()
                .filter(field -> field.getName().equals(name))
                .findFirst()
                .flatMap(field -> read(holder, field))
                .filter(type::isInstance)
                .map(type::cast);
    }

    public static void write(Object holder, Field field, @Nullable Object value) {
        try {
            field.set(holder, value);
        } catch (IllegalAccessException e) {
            throw new LinkageError("cannot write " + field, e);
        }
    }

    /** Replaces each wanted value that is held by an interface, and tells whether there was one. */
    public static boolean swap(
            Object holder, Predicate<Object> wanted, UnaryOperator<Object> replacement, Consumer<Runnable> undo) {
        boolean any = false;
        for (Field field : of(holder.getClass())) {
            Object original = field.getType().isInterface()
                    ? read(holder, field).filter(wanted).orElse(null)
                    : null;
            if (original != null) {
                write(holder, field, replacement.apply(original));
                undo.accept(() -> write(holder, field, original));
                any = true;
            }
        }
        return any;
    }

    /** Whether the application has that class. A class of these modules that links to it is touched only if so. */
    public static boolean isPresent(String className) {
        try {
            return Class.forName(className, false, ObjectFields.class.getClassLoader()) != null;
        } catch (ClassNotFoundException | LinkageError absent) {
            return false;
        }
    }
}
