package dev.lockstep.service.model;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.service.mapping.JsonValues;
import dev.lockstep.service.mapping.UserCode;
import dev.lockstep.settings.InputException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import org.hibernate.resource.beans.container.spi.BeanContainer;
import org.hibernate.resource.beans.container.spi.ContainedBean;
import org.hibernate.resource.beans.spi.BeanInstanceProducer;

/** Makes converters, listeners and types. Of what a container would hand them it has one thing: the mapper that JSON converters ask for. */
final class Beans implements BeanContainer {

    @Override
    public <B> ContainedBean<B> getBean(Class<B> type, LifecycleOptions options, BeanInstanceProducer fallback) {
        // Hibernate asks for its own extension points too, and takes null for none.
        B bean = type.getClassLoader() instanceof ModelLoader ? make(type) : fallback.produceBeanInstance(type);
        return new ContainedBean<>() {
            @Override
            public Class<B> getBeanClass() {
                return type;
            }

            @Override
            public B getBeanInstance() {
                return bean;
            }
        };
    }

    @Override
    public <B> ContainedBean<B> getBean(
            String name, Class<B> type, LifecycleOptions options, BeanInstanceProducer fallback) {
        return getBean(type, options, fallback);
    }

    private static <B> B make(Class<B> type) {
        Constructor<?> constructor = Arrays.stream(type.getDeclaredConstructors())
                .filter(candidate ->
                        Arrays.stream(candidate.getParameterTypes()).allMatch(ObjectMapper.class::equals))
                .min(Comparator.comparingInt(Constructor::getParameterCount))
                .orElseThrow(() -> new InputException(
                        type.getName() + " has no constructor that works without a container, and the mapping needs it."
                                + " Race this entity with the test kit, which runs inside your application."));
        try {
            constructor.setAccessible(true);
            B bean = type.cast(
                    constructor.newInstance(Collections.nCopies(constructor.getParameterCount(), JsonValues.newMapper())
                            .toArray()));
            for (Class<?> owner = type;
                    owner != null && !owner.getName().startsWith("java.");
                    owner = owner.getSuperclass()) {
                for (Field field : owner.getDeclaredFields()) {
                    if (field.getType() == ObjectMapper.class && field.trySetAccessible() && field.get(bean) == null) {
                        field.set(bean, JsonValues.newMapper());
                    }
                }
            }
            return bean;
        } catch (ReflectiveOperationException e) {
            throw new InputException(UserCode.explain(e).orElse(type.getName() + " cannot be made: " + e));
        }
    }

    @Override
    public void stop() {}
}
