package dev.lockstep.testkit.internal.common;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.testkit.internal.operation.OperationSink;
import dev.lockstep.testkit.internal.recording.RecordedCall;
import dev.lockstep.testkit.internal.recording.Recording;
import dev.lockstep.testkit.internal.recording.Replay;
import dev.lockstep.testkit.internal.recording.TestCode;
import dev.lockstep.testkit.internal.value.ArgumentCopies;
import dev.lockstep.testkit.internal.value.Reflection;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Records the calls that tests make to an application's beans. */
public final class BeanCalls {
    /** What lies between a test and a bean's method, and is neither. */
    private static final Pattern BETWEEN = Pattern.compile(
            "dev\\.lockstep\\.testkit\\.internal\\..*|org\\.springframework\\.(aop|cglib)\\..*|org\\.mockito\\..*|org\\.codehaus\\.groovy\\..*|java\\.lang\\.(reflect|invoke)\\..*|jdk\\.internal\\.reflect\\..*");

    private static final Pattern REPOSITORY = Pattern.compile(
            "org\\.springframework\\.(data\\.repository|stereotype)\\.Repository|io\\.quarkus\\..*\\.PanacheRepositoryBase|jakarta\\.data\\.repository\\.(Data)?Repository");

    private static final StackWalker STACK = StackWalker.getInstance(
            Set.of(StackWalker.Option.RETAIN_CLASS_REFERENCE, StackWalker.Option.SHOW_HIDDEN_FRAMES));

    /** What a call does on its way is no call of the test's, even if it comes through a callback or a fake. */
    private static final ThreadLocal<Boolean> INSIDE = ThreadLocal.withInitial(() -> false);

    private BeanCalls() {}

    /** Whether a call to a bean of this class is one. What a test does with a repository is its set-up. */
    public static boolean counts(Class<?> type) {
        return TestCode.isOfApplication(type.getName())
                && Reflection.supertypes(type).values().stream()
                        .flatMap(each -> Stream.concat(
                                Stream.of(each),
                                Stream.of(each.getDeclaredAnnotations()).map(Annotation::annotationType)))
                        .noneMatch(each -> REPOSITORY.matcher(each.getName()).matches());
    }

    /** Hooks these classes of beans, with what they inherit from the application's. */
    public static void hook(Collection<Class<?>> classes, Recording recording) {
        List<Class<?>> all = classes.stream()
                .flatMap(type -> Stream.<Class<?>>iterate(
                        type, each -> each == type || TestCode.isOfApplication(each.getName()), Class::getSuperclass))
                .distinct()
                .toList();
        MethodHooks.add(all, name -> !name.matches("equals|hashCode|toString|arc_.*"), BeanCalls::begins)
                .forEach((type, failure) -> recording.cannotSee(
                        "calls to " + type.getSimpleName(), "its class could not be rewritten: " + failure));
    }

    /** The bean is the object that the test holds. */
    public static MethodHooks.@Nullable Ending begins(Object bean, Method method, @Nullable Object[] arguments) {
        Recording recording = INSIDE.get() || OperationSink.CURRENT.get() != null || !isCalledByTest(bean, method)
                ? null
                : Recording.current().orElse(null);
        if (recording == null || !(recording.application instanceof FrameworkScan framework)) {
            return null;
        }
        Class<?> type = framework.classOf(bean).orElse(null);
        RecordedCall call = type == null ? null : recording.begin().orElse(null);
        if (type == null || call == null) {
            return null;
        }
        @Nullable Object[] copies = {};
        try {
            copies = ArgumentCopies.of(arguments, framework::isShared);
        } catch (RuntimeException | LinkageError e) {
            call.objection = requireNonNullElse(call.objection, Recording.reasonOf(e));
        }
        Replay replay =
                new BeanReplay(framework, bean, type, method, Arrays.asList(copies), framework.threadContext(), false);
        List<String> keys = Stream.of(arguments)
                .filter(value -> value instanceof Number || value instanceof String || value instanceof UUID)
                .map(String::valueOf)
                .toList();
        return inside(thrown -> recording.end(
                call,
                new RecordedCall.Made(
                        type.getSimpleName() + "." + method.getName(),
                        thrown == null ? RecordedCall.Made.RETURNED : RecordedCall.Made.threw(thrown),
                        keys,
                        replay)));
    }

    /** Until that ending, this thread is in a call. */
    public static MethodHooks.Ending inside(MethodHooks.Ending ending) {
        INSIDE.set(true);
        return thrown -> {
            INSIDE.remove();
            ending.ends(thrown);
        };
    }

    public static boolean isInside() {
        return INSIDE.get();
    }

    private static boolean isCalledByTest(Object bean, Method method) {
        return STACK.walk(frames -> frames.dropWhile(
                                frame -> BETWEEN.matcher(frame.getClassName()).matches()
                                        || (frame.getDeclaringClass().isInstance(bean)
                                                && frame.getMethodName()
                                                        .replace("$default", "")
                                                        .equals(method.getName())))
                        .findFirst())
                .filter(caller -> TestCode.has(caller.getClassName()))
                .isPresent();
    }
}
