package dev.lockstep.testkit.internal.spring;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.testkit.internal.common.ObjectFields;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cglib.core.SpringNamingPolicy;
import org.springframework.cglib.proxy.Callback;
import org.springframework.cglib.proxy.CallbackFilter;
import org.springframework.cglib.proxy.Enhancer;
import org.springframework.cglib.proxy.Factory;
import org.springframework.cglib.proxy.MethodInterceptor;
import org.springframework.cglib.proxy.NoOp;
import org.springframework.objenesis.SpringObjenesis;
import org.springframework.util.ClassUtils;

/** Makes stand-ins for beans that can be injected and cast as the beans themselves can. */
final class Subclasses {
    private static final SpringObjenesis WITHOUT_CONSTRUCTOR = new SpringObjenesis();
    private static final CallbackFilter PUBLIC_ONLY = method -> Modifier.isPublic(method.getModifiers()) ? 0 : 1;

    /** Each stand-in has it. */
    public interface StandIn {}

    interface Handler {
        @Nullable
        Object handle(Method method, @Nullable Object[] arguments) throws Throwable;
    }

    private Subclasses() {}

    /** Of the bean's own class. If that can have no subclass, it has the bean's interfaces. */
    static Object standIn(Object bean, Handler handler) {
        Class<?> type = bean.getClass();
        Handler all = (method, arguments) ->
                method.getName().equals("equals") && arguments.length == 1 && arguments[0] instanceof StandIn other
                        ? other.hashCode() == bean.hashCode()
                        : handler.handle(method, arguments);
        if (Modifier.isFinal(type.getModifiers())
                || !Modifier.isPublic(type.getModifiers())
                || !type.getModule().isExported(type.getPackageName())
                || bean instanceof Factory) {
            Class<?>[] faces = Stream.concat(
                            ClassUtils.getAllInterfacesAsSet(bean).stream()
                                    .filter(face -> Modifier.isPublic(face.getModifiers())),
                            Stream.of(StandIn.class))
                    .toArray(Class<?>[]::new);
            return Proxy.newProxyInstance(
                    requireNonNullElse(ClassUtils.getDefaultClassLoader(), Subclasses.class.getClassLoader()),
                    faces,
                    (proxy, method, arguments) -> all.handle(method, arguments == null ? new Object[0] : arguments));
        }
        Enhancer enhancer = new Enhancer();
        enhancer.setSuperclass(type);
        enhancer.setInterfaces(new Class<?>[] {StandIn.class});
        enhancer.setNamingPolicy(SpringNamingPolicy.INSTANCE);
        if (type.getModule().isNamed()) {
            // No class can be added to a package of the JDK.
            enhancer.setContextClass(Subclasses.class);
            enhancer.setClassLoader(Subclasses.class.getClassLoader());
            enhancer.setNamingPolicy((prefix, source, key, names) ->
                    SpringNamingPolicy.INSTANCE.getClassName(Subclasses.class.getName(), source, key, names));
        }
        enhancer.setCallbackFilter(PUBLIC_ONLY);
        enhancer.setCallbackTypes(new Class<?>[] {MethodInterceptor.class, NoOp.class});
        Factory standIn = (Factory) WITHOUT_CONSTRUCTOR.newInstance(enhancer.createClass());
        standIn.setCallbacks(new Callback[] {
            (MethodInterceptor) (proxy, method, arguments, unused) -> all.handle(method, arguments), NoOp.INSTANCE
        });
        // A final method runs on the stand-in.
        ObjectFields.of(type)
                .forEach(field -> ObjectFields.write(
                        standIn, field, ObjectFields.read(bean, field).orElse(null)));
        return standIn;
    }

    /** Calls the target, and throws what it throws. */
    static @Nullable Object call(Object target, Method method, @Nullable Object[] arguments) throws Throwable {
        try {
            method.trySetAccessible();
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw requireNonNull(e.getCause());
        }
    }
}
