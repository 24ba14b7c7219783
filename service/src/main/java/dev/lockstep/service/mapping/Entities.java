package dev.lockstep.service.mapping;

import dev.lockstep.entity.Item;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.Framework;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import io.quarkus.runtime.ImageMode;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.boot.Metadata;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.tool.schema.internal.SchemaCreatorImpl;
import org.jspecify.annotations.Nullable;

/** The entities that a scenario can name, as the JPA metamodel has them. */
public class Entities {
    /** Makes the tables in a schema, in place of the mapping's DDL. */
    public interface TableMaker {
        void make(String schema);
    }

    /**
     * How they were mapped.
     *
     * @param notes what their application has, and they do not have here
     * @param like null for Lockstep's own as they were built
     */
    public record Origin(
            List<String> notes,
            @Nullable Framework like,
            Constraints constraints,
            @Nullable TableMaker migrations) {
        static final Origin BUILT_IN = new Origin(List.of(), null, Constraints.NONE, null);
    }

    private static final Pattern BUILT_IN_TABLE =
            Pattern.compile("item_(none|int|timestamp|timestamp_seconds)|lab_(order|order_line|profile)");
    private static final Pattern SNAKE_CASE_IS_MISSING = Pattern.compile(
            "(?i)(unknown column|column|table|relation) ['\"]?[\\w.]*?[a-z]_[a-z]\\w*['\"]?(?: (in '|does ?n.t exist|named in))");

    private final Origin origin;
    private final SessionFactoryImplementor factory;
    private final Map<String, EntityPersister> byName = new TreeMap<>();
    private final List<String> ddl;
    private final List<String> sequences = new ArrayList<>();

    public Entities(SessionFactory sessionFactory, Metadata metadata, Origin origin) {
        this.origin = origin;
        factory = sessionFactory.unwrap(SessionFactoryImplementor.class);
        for (var entity : factory.getMetamodel().getEntities()) {
            EntityPersister persister = factory.getMappingMetamodel().getEntityDescriptor(entity.getJavaType());
            byName.put(entity.getName(), persister);
        }

        ddl = new SchemaCreatorImpl(factory.getServiceRegistry()).generateCreationCommands(metadata, false);
        metadata.getDatabase()
                .getNamespaces()
                .forEach(namespace -> namespace
                        .getSequences()
                        .forEach(sequence -> sequences.add(
                                factory.getSqlStringGenerationContext().format(sequence.getName()))));
    }

    public Origin origin() {
        return origin;
    }

    public SessionFactoryImplementor factory() {
        return factory;
    }

    public static boolean isBuiltInTable(String plainName) {
        return BUILT_IN_TABLE.matcher(plainName).matches();
    }

    /** A complaint about a name, with the reason if that can be Lockstep's own: a native executable, or another naming than Spring Boot's. */
    public String withHint(String message) {
        if (ImageMode.current().isNativeImage() && message.contains("Could not interpret path expression")) {
            return message
                    + ". If that is a Java constant, write its value: a native executable cannot look one up by its name.";
        }
        return origin.like == Framework.QUARKUS
                        && SNAKE_CASE_IS_MISSING.matcher(message).find()
                ? message + ". If your application puts names in snake case, add --like spring-boot."
                : message;
    }

    /** The statements that create every entity's tables in the current schema. */
    public List<String> ddl() {
        return ddl;
    }

    public List<String> sequences() {
        return sequences;
    }

    /** A session on this connection, which joins the thread's JTA transaction if there is one. */
    public Session openSession(Connection connection) {
        return factory.withOptions().connection(connection).openSession();
    }

    /** By entity name or class name. {@code Item} is always Lockstep's; a user's own goes by its class name. */
    public Optional<EntityPersister> find(String name, Versioning versioning) {
        if (name.equals(BuiltInEntities.ITEM)) {
            return ofClass(Item.classFor(versioning));
        }
        return Optional.ofNullable(byName.get(name))
                .or(() -> byName.values().stream()
                        .filter(entity -> entity.getEntityName().equals(name))
                        .findFirst());
    }

    public EntityPersister require(String name, Versioning versioning) {
        return find(name, versioning).orElseThrow(() -> new InputException(Spelling.unknown("entity", name, names())));
    }

    public Set<String> names() {
        Set<String> names = new LinkedHashSet<>(List.of(BuiltInEntities.ITEM));
        names.addAll(byName.keySet());
        return names;
    }

    /** Empty if the class is no entity. */
    public Optional<EntityPersister> ofClass(@Nullable Class<?> type) {
        return Optional.ofNullable(type).map(factory.getMappingMetamodel()::findEntityDescriptor);
    }

    Optional<EntityPersister> ofInstance(Object instance) {
        return ofClass(instance.getClass());
    }

    public boolean lacksVersion(Class<?> type) {
        return ofClass(type).filter(entity -> !entity.isVersioned()).isPresent();
    }

    public static boolean isVersion(EntityPersister entity, String attribute) {
        return Attributes.isVersion(entity, attribute);
    }

    public static boolean hasWholeSecondVersion(EntityPersister entity) {
        var version = entity.getVersionMapping();
        return version != null && Integer.valueOf(0).equals(version.getTemporalPrecision());
    }

    /** The id of an entity or a proxy, which this does not load. */
    @Nullable
    Object idOf(Object entity) {
        return factory.getPersistenceUnitUtil().getIdentifier(entity);
    }

    /** What a scenario with this versioning calls the entity. */
    public String nameOf(EntityPersister entity, Versioning versioning) {
        if (entity.getMappedClass() == Item.classFor(versioning)) {
            return BuiltInEntities.ITEM;
        }
        String name = factory.getMetamodel().entity(entity.getMappedClass()).getName();
        return name.equals(BuiltInEntities.ITEM) ? entity.getEntityName() : name;
    }

    /** The roots of the hierarchies that keep rows or collections in this table. */
    public List<EntityPersister> storedIn(String table) {
        return byName.values().stream()
                .filter(entity -> tablesOf(entity).anyMatch(name -> plain(name).equals(table)))
                .map(entity -> entity.getRootEntityDescriptor().getEntityPersister())
                .distinct()
                .toList();
    }

    private static Stream<String> tablesOf(EntityPersister entity) {
        List<String> tables = new ArrayList<>(List.of(entity.getPropertySpaces()));
        entity.forEachAttributeMapping(attribute -> {
            if (attribute.isPluralAttributeMapping()) {
                var collection = attribute.asPluralAttributeMapping().getCollectionDescriptor();
                if (!collection.isOneToMany() && !collection.isInverse()) {
                    tables.add(collection.getTableName());
                }
            }
        });
        return tables.stream();
    }

    /** A table's or a column's name as Lockstep compares it: unquoted, in lower case. */
    public static String plain(String name) {
        return name.replace("`", "").replace("\"", "").toLowerCase(Locale.ROOT);
    }
}
