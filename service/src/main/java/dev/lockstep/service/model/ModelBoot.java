package dev.lockstep.service.model;

import dev.lockstep.service.mapping.JsonValues;
import io.quarkus.hibernate.orm.runtime.customized.QuarkusJtaPlatform;
import jakarta.persistence.EntityNotFoundException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.hibernate.SessionFactory;
import org.hibernate.boot.Metadata;
import org.hibernate.boot.MetadataSources;
import org.hibernate.boot.SessionFactoryBuilder;
import org.hibernate.boot.model.naming.PhysicalNamingStrategy;
import org.hibernate.boot.model.naming.PhysicalNamingStrategyStandardImpl;
import org.hibernate.boot.registry.BootstrapServiceRegistry;
import org.hibernate.boot.registry.BootstrapServiceRegistryBuilder;
import org.hibernate.boot.registry.StandardServiceRegistry;
import org.hibernate.boot.registry.StandardServiceRegistryBuilder;
import org.hibernate.boot.registry.selector.spi.StrategySelector;
import org.hibernate.boot.spi.MetadataBuilderImplementor;
import org.hibernate.bytecode.internal.bytebuddy.BytecodeProviderImpl;
import org.hibernate.bytecode.spi.BytecodeProvider;
import org.hibernate.bytecode.spi.ReflectionOptimizer;
import org.hibernate.cfg.AvailableSettings;
import org.hibernate.context.spi.CurrentTenantIdentifierResolver;
import org.hibernate.property.access.spi.PropertyAccess;
import org.hibernate.type.format.jackson.JacksonJsonFormatMapper;
import org.jspecify.annotations.Nullable;

/** Boots a plain Hibernate for some classes. It has no connection of its own: each session is given a sandbox's. */
final class ModelBoot {

    final SessionFactory factory;
    final Metadata metadata;
    final Set<String> quoted;

    /**
     * What is to be mapped.
     *
     * @param classes entities and converters
     * @param tenant the one tenant, if an entity has a column for it
     */
    record Mapped(
            List<Class<?>> classes,
            List<String> packages,
            @Nullable Object tenant,
            @Nullable BeanValidation validation) {}

    ModelBoot(Mapped mapped, ClassLoader loader, Map<String, Object> conventions, Predicate<String> reserved) {
        BootstrapServiceRegistry bootstrap =
                new BootstrapServiceRegistryBuilder().applyClassLoader(loader).build();
        StandardServiceRegistry registry = StandardServiceRegistryBuilder.forJpa(bootstrap)
                .applySettings(conventions)
                .applySettings(own(mapped, conventions))
                .addService(BytecodeProvider.class, new ProxiesOnly())
                .build();
        try {
            MetadataSources sources = new MetadataSources(registry);
            mapped.classes.forEach(sources::addAnnotatedClass);
            mapped.packages.forEach(sources::addPackage);
            ModelNaming naming = new ModelNaming(
                    registry.requireService(StrategySelector.class)
                            .resolveDefaultableStrategy(
                                    PhysicalNamingStrategy.class,
                                    conventions.get(AvailableSettings.PHYSICAL_NAMING_STRATEGY),
                                    PhysicalNamingStrategyStandardImpl.INSTANCE),
                    reserved);
            var builder = (MetadataBuilderImplementor) sources.getMetadataBuilder();
            builder.getBootstrapContext().markAsJpaBootstrap();
            this.metadata = builder.applyPhysicalNamingStrategy(naming).build();
            this.factory = factory(mapped).build();
            this.quoted = naming.quoted;
        } catch (RuntimeException | LinkageError e) {
            registry.close();
            throw e;
        }
    }

    private static Map<String, Object> own(Mapped mapped, Map<String, Object> conventions) {
        Map<String, Object> own = new HashMap<>(Map.of(
                AvailableSettings.ALLOW_METADATA_ON_BOOT, "false",
                AvailableSettings.TRANSACTION_COORDINATOR_STRATEGY, "jta",
                AvailableSettings.JTA_PLATFORM, QuarkusJtaPlatform.INSTANCE,
                AvailableSettings.USE_SECOND_LEVEL_CACHE, "false",
                AvailableSettings.JAKARTA_SHARED_CACHE_MODE, "NONE",
                // A named query can be about an entity that is not mapped here.
                AvailableSettings.QUERY_STARTUP_CHECKING, "false",
                AvailableSettings.XML_MAPPING_ENABLED, "false",
                AvailableSettings.BEAN_CONTAINER, new Beans(),
                AvailableSettings.ALLOW_EXTENSIONS_IN_CDI, "true"));
        if (!conventions.containsKey(AvailableSettings.JSON_FORMAT_MAPPER)) {
            own.put(AvailableSettings.JSON_FORMAT_MAPPER, new JacksonJsonFormatMapper(JsonValues.newMapper()));
        }
        own.putAll(
                mapped.validation == null
                        ? Map.of(AvailableSettings.JAKARTA_VALIDATION_MODE, "none")
                        : Map.of(AvailableSettings.JAKARTA_VALIDATION_FACTORY, mapped.validation.factory));
        return own;
    }

    private SessionFactoryBuilder factory(Mapped mapped) {
        SessionFactoryBuilder builder = metadata.getSessionFactoryBuilder()
                .applyEntityNotFoundDelegate((entity, id) -> {
                    throw new EntityNotFoundException("Unable to find " + entity + " with id " + id);
                });
        Object tenant = mapped.tenant;
        if (tenant != null) {
            builder.applyCurrentTenantIdentifierResolver(new CurrentTenantIdentifierResolver<>() {
                @Override
                public Object resolveCurrentTenantIdentifier() {
                    return tenant;
                }

                @Override
                public boolean validateExistingCurrentSessions() {
                    return false;
                }
            });
        }
        return mapped.validation == null ? builder : builder.applyValidatorFactory(mapped.validation.factory);
    }

    /** Generating accessors for each entity takes far longer than a scenario's reflection does. */
    private static final class ProxiesOnly extends BytecodeProviderImpl {
        private static final long serialVersionUID = 1L;

        @Override
        public @Nullable ReflectionOptimizer getReflectionOptimizer(
                Class<?> type, Map<String, PropertyAccess> properties) {
            return null;
        }
    }
}
