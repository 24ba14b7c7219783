package dev.lockstep.testkit.internal.common;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.lockstep.testkit.internal.operation.OperationSink;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.lang.reflect.Method;
import java.security.ProtectionDomain;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.agent.ByteBuddyAgent;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.description.method.MethodDescription;
import net.bytebuddy.dynamic.ClassFileLocator;
import net.bytebuddy.dynamic.scaffold.TypeValidation;
import net.bytebuddy.implementation.Implementation;
import net.bytebuddy.implementation.bytecode.assign.Assigner;
import net.bytebuddy.matcher.ElementMatcher;
import net.bytebuddy.matcher.ElementMatchers;
import org.jspecify.annotations.Nullable;

/**
 * Lets a scan hear the methods of some classes begin and end. They are rewritten in place, as Mockito does it, because a proxy would be
 * another object with other fields, and a test could tell.
 */
public final class MethodHooks implements ClassFileTransformer {
    /** Hears a method begin. It gives what is to hear the end, if anything is. */
    public interface Hook {
        @Nullable
        Ending begins(Object self, Method method, @Nullable Object[] arguments);
    }

    public interface Ending {
        void ends(@Nullable Throwable thrown);
    }

    private record Hooked(Hook hook, Predicate<String> names, ParameterNames parameters, Map<String, Method> methods) {}

    private static final Map<Class<?>, Hooked> HOOKED = new ConcurrentHashMap<>();
    private static final Map<Class<?>, Throwable> FAILURES = new ConcurrentHashMap<>();
    private static @Nullable Instrumentation agent;

    private final Advice advice = Advice.to(Woven.class);

    private MethodHooks() {}

    /** For the instance methods with such names. Gives the classes that could not be rewritten, each with the reason. */
    public static synchronized Map<Class<?>, Throwable> add(
            Collection<Class<?>> classes, Predicate<String> names, Hook hook) {
        List<Class<?>> fresh =
                classes.stream().filter(type -> enlist(type, names, hook)).toList();
        try {
            if (agent == null && !fresh.isEmpty()) {
                agent = ByteBuddyAgent.install();
                agent.addTransformer(new MethodHooks(), true);
            }
            if (!fresh.isEmpty()) {
                requireNonNull(agent).retransformClasses(fresh.toArray(Class<?>[]::new));
            }
        } catch (UnmodifiableClassException | RuntimeException | LinkageError e) {
            fresh.forEach(type -> FAILURES.put(type, e));
        }
        return classes.stream()
                .distinct()
                .filter(FAILURES::containsKey)
                .collect(toMap(type -> type, type -> requireNonNull(FAILURES.get(type))));
    }

    /** False if it has been, or cannot be. */
    private static boolean enlist(Class<?> type, Predicate<String> names, Hook hook) {
        try {
            return HOOKED.putIfAbsent(type, new Hooked(hook, names, ParameterNames.of(type), new ConcurrentHashMap<>()))
                    == null;
        } catch (RuntimeException | LinkageError e) {
            FAILURES.put(type, e);
            return false;
        }
    }

    /** The JVM would swallow what this throws. */
    @Override
    public byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            @Nullable String name,
            @Nullable Class<?> type,
            @Nullable ProtectionDomain domain,
            byte[] bytes) {
        Hooked hooked = type == null ? null : HOOKED.get(type);
        if (type == null || hooked == null) {
            return null;
        }
        byte[] named = bytes;
        try {
            named = hooked.parameters.writtenInto(bytes);
            ElementMatcher<MethodDescription> wanted = method -> method.isMethod()
                    && !method.isStatic()
                    && !method.isPrivate()
                    && !method.isBridge()
                    && !method.isAbstract()
                    && !method.getName().contains("$")
                    && hooked.names.test(method.getName());
            return new ByteBuddy()
                    .with(TypeValidation.DISABLED)
                    .with(Implementation.Context.Disabled.Factory.INSTANCE)
                    .decorate(type, ClassFileLocator.Simple.of(type.getName(), named))
                    .visit(advice.on(ElementMatchers.failSafe(wanted)))
                    .make()
                    .getBytes();
        } catch (RuntimeException | LinkageError e) {
            FAILURES.put(type, e);
            return named;
        }
    }

    /** The rewritten methods call this. */
    public static @Nullable Ending begins(Object self, Class<?> type, String signature, @Nullable Object[] arguments) {
        Hooked hooked = HOOKED.get(type);
        return hooked == null || OperationSink.CURRENT.get() != null
                ? null
                : hooked.hook.begins(
                        self,
                        hooked.methods.computeIfAbsent(
                                signature,
                                key -> Stream.of(type.getDeclaredMethods())
                                        .filter(method ->
                                                ParameterNames.signature(method).equals(signature))
                                        .findFirst()
                                        .orElseThrow()),
                        arguments);
    }

    /** The code that goes around each method. */
    public static final class Woven {
        private Woven() {}

        @Advice.OnMethodEnter(suppress = Throwable.class)
        public static @Nullable Ending enter(
                @Advice.This Object self,
                @Advice.Origin Class<?> type,
                @Advice.Origin("#m#d") String signature,
                @Advice.AllArguments(typing = Assigner.Typing.DYNAMIC) Object[] arguments) {
            return begins(self, type, signature, arguments);
        }

        @Advice.OnMethodExit(onThrowable = Throwable.class, suppress = Throwable.class)
        public static void exit(@Advice.Enter @Nullable Ending ending, @Advice.Thrown @Nullable Throwable thrown) {
            if (ending != null) {
                ending.ends(thrown);
            }
        }
    }
}
