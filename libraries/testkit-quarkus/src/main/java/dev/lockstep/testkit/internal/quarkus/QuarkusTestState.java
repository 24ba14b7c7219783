package dev.lockstep.testkit.internal.quarkus;

import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.recording.RunningTest;
import dev.lockstep.testkit.internal.recording.Surroundings;
import dev.lockstep.testkit.internal.source.TestSource;
import io.quarkus.arc.ClientProxy;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What Quarkus arranges for one test and then undoes: the mocks in its proxies, and the user of {@code @TestSecurity}. */
record QuarkusTestState(List<Held> fields, String testMethod) implements Surroundings {
    private static final String SECURITY = "io.quarkus.test.security.";
    private static final ClassValue<Optional<Field>> MOCK = new ClassValue<>() {
        @Override
        protected Optional<Field> computeValue(Class<?> proxy) {
            return ObjectFields.of(proxy).stream()
                    .filter(field -> field.getName().equals("mock") && field.getDeclaringClass() == proxy)
                    .findFirst();
        }
    };

    record Held(Object holder, Field field, @Nullable Object value) {
        static Held of(Object holder, Field field) {
            return new Held(holder, field, ObjectFields.read(holder, field).orElse(null));
        }
    }

    static Surroundings of(List<Object> proxies) {
        List<Held> fields = new ArrayList<>();
        for (Object proxy : proxies) {
            MOCK.get(proxy.getClass()).ifPresent(field -> fields.add(Held.of(proxy, field)));
            if (proxy instanceof ClientProxy client
                    && proxy.getClass().getName().startsWith(SECURITY)
                    && client.arc_bean().getScope().getSimpleName().equals("ApplicationScoped")) {
                Object bean = ClientProxy.unwrap(proxy);
                ObjectFields.of(bean.getClass()).stream()
                        .filter(field -> !Modifier.isFinal(field.getModifiers()))
                        .forEach(field -> fields.add(Held.of(bean, field)));
            }
        }
        return new QuarkusTestState(
                fields, RunningTest.current().map(RunningTest::method).orElse(""));
    }

    @Override
    public void restore() {
        fields.forEach(held -> ObjectFields.write(held.holder, held.field, held.value));
    }

    @Override
    public void describe(TestSource test) {
        test.lineage().stream()
                .flatMap(type -> Stream.of(type.getDeclaredMethods()))
                .filter(method -> method.getName().equals(testMethod))
                .flatMap(method -> Stream.of(method.getDeclaredAnnotations()))
                .filter(annotation -> annotation.annotationType().getName().startsWith(SECURITY))
                .forEach(test::annotate);
    }
}
