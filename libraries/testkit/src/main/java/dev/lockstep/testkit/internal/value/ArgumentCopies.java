package dev.lockstep.testkit.internal.value;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.limits.RaceException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Copies objects deeply, so that a call can change its arguments and be made again all the same. Entities come out detached. */
public final class ArgumentCopies {
    private static final int MOST_OBJECTS = 100_000;
    private static final Pattern IMMUTABLE = Pattern.compile(
            "java\\.(time|math|net|nio\\.charset)\\..*|sun\\.nio\\.(fs|cs)\\..*|java\\.lang\\.(String|Boolean|Character|Byte|Short|Integer|Long|Float|Double|Class|Object)"
                    + "|java\\.util\\.(UUID|Locale|Currency|Optional(Int|Long|Double)|regex\\.Pattern)|java\\.io\\.File");

    /** On Java 17 each of these is a class that has to be generated. */
    private static final ClassValue<Constructor<?>> BLANKS = new ClassValue<>() {
        @Override
        protected Constructor<?> computeValue(Class<?> type) {
            try {
                Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
                return (Constructor<?>) factory.getMethod(
                                "newConstructorForSerialization", Class.class, Constructor.class)
                        .invoke(
                                factory.getMethod("getReflectionFactory").invoke(null),
                                type,
                                Object.class.getConstructor());
            } catch (ReflectiveOperationException e) {
                throw new RaceException("a " + type.getName() + " cannot be copied: " + e);
            }
        }
    };

    private final Predicate<Object> shared;
    private final IdentityHashMap<Object, Object> copies = new IdentityHashMap<>();

    /** Filled when all else is, since their elements' hash codes and order depend on their fields. */
    private final List<Runnable> hashed = new ArrayList<>();

    private ArgumentCopies(Predicate<Object> shared) {
        this.shared = shared;
    }

    /**
     * A copy of each.
     *
     * @param shared what is part of the application and no value, such as a bean or a mock
     * @throws RaceException if something in it cannot be copied
     */
    public static @Nullable Object[] of(@Nullable Object[] values, Predicate<Object> shared) {
        ArgumentCopies copier = new ArgumentCopies(shared);
        try {
            Object[] copy = (Object[]) requireNonNull(copier.copy(values));
            copier.hashed.forEach(Runnable::run);
            return copy;
        } catch (ReflectiveOperationException | IOException | StackOverflowError e) {
            throw new RaceException("an argument cannot be copied: " + e);
        }
    }

    /** Whether it is a stand-in of Hibernate's for something that has not been loaded. */
    public static boolean isLazy(Object value) {
        return isOfHibernate(value, "proxy.HibernateProxy")
                ? Reflection.ask(value, "getHibernateLazyInitializer.isUninitialized")
                        .equals(Optional.of(true))
                : isOfHibernate(value, "collection.spi.PersistentCollection")
                        && Reflection.ask(value, "wasInitialized").equals(Optional.of(false));
    }

    private static boolean isOfHibernate(Object value, String type) {
        return Reflection.supertypes(value.getClass()).containsKey("org.hibernate." + type);
    }

    /** Whether its fields are all that there is to it, and can be reached. */
    public static boolean isPlainObject(Object value) {
        return !value.getClass().isHidden()
                && !value.getClass().isAnonymousClass()
                && !isLazy(value)
                && Stream.<Class<?>>iterate(
                                value.getClass(),
                                type -> type != null
                                        && type != Object.class
                                        && type != Record.class
                                        && type != Number.class,
                                Class::getSuperclass)
                        .allMatch(
                                type -> type.getModule().isOpen(type.getPackageName(), ArgumentCopies.class.getModule())
                                        && !type.getName().startsWith("java."));
    }

    /** Without those that Hibernate weaves in, which tie an entity to its session. */
    public static List<Field> fieldsOf(Class<?> type) {
        return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
                .flatMap(each -> Stream.of(each.getDeclaredFields()))
                .filter(field -> !Modifier.isStatic(field.getModifiers())
                        && !field.getName().startsWith("$$_")
                        && field.trySetAccessible())
                .toList();
    }

    public static @Nullable Object read(Field field, Object holder) {
        try {
            return field.get(holder);
        } catch (IllegalAccessException e) {
            throw new LinkageError("cannot read " + field, e);
        }
    }

    private @Nullable Object copy(@Nullable Object value) throws ReflectiveOperationException, IOException {
        if (value == null
                || value instanceof Enum<?>
                || IMMUTABLE.matcher(value.getClass().getName()).matches()) {
            return value;
        }
        if (!copies.containsKey(value)) {
            if (copies.size() > MOST_OBJECTS) {
                throw new RaceException("an argument is too large to copy.");
            }
            copies.put(value, isCode(value) || shared.test(value) || isLazy(value) ? value : fresh(value));
        }
        return copies.get(value);
    }

    /** A callback holds the test that made it. */
    private static boolean isCode(Object value) {
        return value.getClass().isHidden()
                || Proxy.isProxyClass(value.getClass())
                || (value.getClass().isAnonymousClass()
                        && !(value instanceof Map<?, ?> || value instanceof Collection<?>));
    }

    private Object fresh(Object value) throws ReflectiveOperationException, IOException {
        if (isOfHibernate(value, "proxy.HibernateProxy")) {
            return requireNonNull(copy(Reflection.ask(value, "getHibernateLazyInitializer.getImplementation")
                    .orElseThrow()));
        } else if (value instanceof Optional<?> optional) {
            return Optional.ofNullable(copy(optional.orElse(null)));
        } else if (value.getClass().isArray()) {
            return array(value);
        } else if (value instanceof ByteArrayInputStream stream) {
            stream.mark(0);
            byte[] rest = stream.readAllBytes();
            stream.reset();
            return new ByteArrayInputStream(rest);
        }
        boolean plain = isPlainObject(value) && !isOfHibernate(value, "collection.spi.PersistentCollection");
        if (!plain && value instanceof Collection<?> elements) {
            return collection(elements);
        } else if (!plain && value instanceof Map<?, ?> entries) {
            return map(entries);
        }
        return !plain ? serialized(value) : value.getClass().isRecord() ? ofRecord(value) : byFields(value);
    }

    private Object array(Object value) throws ReflectiveOperationException, IOException {
        int length = Array.getLength(value);
        Object copy = Array.newInstance(value.getClass().getComponentType(), length);
        copies.put(value, copy);
        System.arraycopy(value, 0, copy, 0, length);
        for (int i = 0; copy instanceof Object[] elements && i < length; i++) {
            Array.set(copy, i, copy(elements[i]));
        }
        return copy;
    }

    @SuppressWarnings({"unchecked", "JdkObsolete"}) // A copy is of the kind that its original is.
    private Object collection(Collection<?> value) throws ReflectiveOperationException, IOException {
        if (value instanceof EnumSet<?> constants) {
            return constants.clone();
        }
        Collection<@Nullable Object> copy = value instanceof SortedSet<?> sorted
                ? new TreeSet<>((Comparator<Object>) sorted.comparator())
                : value instanceof Set<?>
                        ? new LinkedHashSet<>()
                        : value instanceof Queue<?> ? new LinkedList<>() : new ArrayList<>();
        copies.put(value, copy);
        List<@Nullable Object> elements = new ArrayList<>();
        for (Object element : value) {
            elements.add(copy(element));
        }
        if (copy instanceof Set<?> && !elements.stream().allMatch(ArgumentCopies::isSimple)) {
            hashed.add(copy::clear);
            hashed.add(() -> copy.addAll(elements));
        }
        if (!(copy instanceof SortedSet<?>) || elements.stream().allMatch(ArgumentCopies::isSimple)) {
            fill(copy, elements);
        }
        return copy;
    }

    /** A record's constructor can want them now. An element in a circle may not be able to tell its hash code yet. */
    private static void fill(Collection<@Nullable Object> copy, List<@Nullable Object> elements) {
        try {
            copy.addAll(elements);
        } catch (RuntimeException halfMade) {
            copy.clear();
        }
    }

    private static boolean isSimple(@Nullable Object value) {
        return value == null
                || value instanceof Enum<?>
                || IMMUTABLE.matcher(value.getClass().getName()).matches();
    }

    @SuppressWarnings("unchecked")
    private Object map(Map<?, ?> value) throws ReflectiveOperationException, IOException {
        Map<@Nullable Object, @Nullable Object> copy = value instanceof SortedMap<?, ?> sorted
                ? new TreeMap<>((Comparator<Object>) sorted.comparator())
                : new LinkedHashMap<>();
        copies.put(value, copy);
        for (Map.Entry<?, ?> entry : value.entrySet()) {
            copy.put(copy(entry.getKey()), copy(entry.getValue()));
        }
        return copy;
    }

    private Object ofRecord(Object value) throws ReflectiveOperationException, IOException {
        RecordComponent[] parts = value.getClass().getRecordComponents();
        @Nullable Object[] values = new Object[parts.length];
        for (int i = 0; i < parts.length; i++) {
            Field field = value.getClass().getDeclaredField(parts[i].getName());
            field.setAccessible(true);
            values[i] = copy(field.get(value));
        }
        Constructor<?> canonical = value.getClass()
                .getDeclaredConstructor(
                        Stream.of(parts).map(RecordComponent::getType).toArray(Class<?>[]::new));
        canonical.setAccessible(true);
        return canonical.newInstance(values);
    }

    private Object byFields(Object value) throws ReflectiveOperationException, IOException {
        Object copy = blank(value.getClass());
        copies.put(value, copy);
        for (Field field : fieldsOf(value.getClass())) {
            Object held = field.isSynthetic() ? field.get(value) : copy(field.get(value));
            field.set(
                    copy,
                    held == null
                                    || field.getType().isPrimitive()
                                    || field.getType().isInstance(held)
                            ? held
                            : serialized(field.get(value)));
        }
        return copy;
    }

    /** Made with no constructor of its own, as serialization makes one. */
    public static <T> T blank(Class<T> type) throws ReflectiveOperationException {
        return type.cast(BLANKS.get(type).newInstance());
    }

    /** The only way into an object of the JDK. */
    @SuppressWarnings("BanSerializableRead") // The bytes were written a line before.
    private static Object serialized(Object value) throws IOException, ClassNotFoundException {
        if (!(value instanceof Serializable)) {
            throw new RaceException("an argument holds a " + value.getClass().getName() + ", which cannot be copied.");
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(value);
        }
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }
}
