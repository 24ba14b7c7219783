package dev.lockstep.testkit.internal.common;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.testkit.internal.value.ArgumentCopies;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.hibernate.StatelessSession;
import org.hibernate.Transaction;
import org.hibernate.bytecode.enhance.spi.LazyPropertyInitializer;
import org.hibernate.collection.spi.PersistentCollection;
import org.hibernate.engine.spi.EntityEntry;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.engine.spi.Status;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.type.ComponentType;
import org.hibernate.type.Type;
import org.jspecify.annotations.Nullable;

/**
 * Copies of the entities that a test has changed and not flushed. Flushing them could change how the test ends, so they are written
 * later, in a session of their own.
 */
final class UnflushedEntities {
    private record Change(Object entity, EntityPersister persister, Object id, boolean isNew, boolean isGone) {}

    private final SessionFactoryImplementor factory;
    private final List<Change> changes;

    private UnflushedEntities(SessionFactoryImplementor factory, List<Change> changes) {
        this.factory = factory;
        this.changes = changes;
    }

    private static SessionImplementor sessionOf(Object entityManager) {
        return ((EntityManager) entityManager).unwrap(SessionImplementor.class);
    }

    /** Hibernate's own {@code isDirty} cascades, and so can insert. */
    static boolean areIn(Object entityManager) {
        return changesIn(sessionOf(entityManager)).findAny().isPresent();
    }

    /** By the names of their entities. A text is equal to an earlier one unless its entity has changed since. */
    static Map<String, Set<String>> statesIn(List<Object> entityManagers) {
        return entityManagers.stream()
                .map(UnflushedEntities::sessionOf)
                .flatMap(UnflushedEntities::changesIn)
                .collect(groupingBy(
                        change -> change.persister.getEntityName(), mapping(UnflushedEntities::stateOf, toSet())));
    }

    private static String stateOf(Change change) {
        EntityPersister persister = change.persister;
        return change.id + " " + change.isGone
                + hashesOf(persister.getValues(change.entity), persister.getPropertyTypes(), persister.getFactory());
    }

    private static List<Integer> hashesOf(Object[] values, Type[] types, SessionFactoryImplementor factory) {
        return IntStream.range(0, values.length)
                .mapToObj(i -> hashOf(values[i], types[i], factory))
                .toList();
    }

    /** It loads nothing, and asks no other entity for its hash code. */
    private static int hashOf(@Nullable Object value, Type type, SessionFactoryImplementor factory) {
        if (value == null || value == LazyPropertyInitializer.UNFETCHED_PROPERTY) {
            return 0;
        }
        if (value instanceof PersistentCollection<?> lazy && !lazy.wasInitialized()) {
            return Boolean.hashCode(lazy.isDirty());
        }
        if (type instanceof ComponentType embedded) {
            return hashesOf(embedded.getPropertyValues(value), embedded.getSubtypes(), factory)
                    .hashCode();
        }
        if (type.isCollectionType()) {
            Collection<?> elements = value instanceof Map<?, ?> map
                    ? map.values()
                    : value instanceof Collection<?> collection ? collection : List.of(value);
            return elements.stream().mapToInt(System::identityHashCode).sum();
        }
        return type.isAssociationType() ? System.identityHashCode(value) : type.getHashCode(value, factory);
    }

    private static Stream<Change> changesIn(SessionImplementor session) {
        return Stream.of(session.getPersistenceContextInternal().reentrantSafeEntityEntries())
                .filter(held -> isChanged(held.getKey(), held.getValue(), session))
                .map(held -> new Change(
                        held.getKey(),
                        held.getValue().getPersister(),
                        held.getValue().getId(),
                        !held.getValue().isExistsInDatabase(),
                        held.getValue().getStatus() == Status.DELETED));
    }

    private static boolean isChanged(Object entity, EntityEntry entry, SessionImplementor session) {
        if (entry.getStatus() != Status.MANAGED) {
            return entry.getStatus() == Status.DELETED && entry.isExistsInDatabase();
        }
        if (!entry.isExistsInDatabase()) {
            return true;
        }
        EntityPersister persister = entry.getPersister();
        Object[] values = persister.getValues(entity);
        return IntStream.range(0, values.length)
                        .anyMatch(i ->
                                persister.getPropertyTypes()[i].isCollectionType() && isChangedCollection(values[i]))
                || (entry.getLoadedState() != null
                        && persister.findDirty(values, entry.getLoadedState(), entity, session) != null);
    }

    /** One that has never been stored has no role. */
    private static boolean isChangedCollection(@Nullable Object value) {
        if (value instanceof PersistentCollection<?> held) {
            return held.isDirty() || (held.getRole() == null && held.wasInitialized() && !held.empty());
        }
        return value instanceof Collection<?> || value instanceof Map<?, ?>;
    }

    static UnflushedEntities copyOf(Object entityManager, Predicate<Object> shared) {
        SessionImplementor session = sessionOf(entityManager);
        List<Change> changes = changesIn(session).toList();
        @Nullable
        Object[] copies = ArgumentCopies.of(changes.stream().map(Change::entity).toArray(), shared);
        return new UnflushedEntities(
                session.getFactory(),
                IntStream.range(0, copies.length)
                        .mapToObj(i -> new Change(
                                requireNonNull(copies[i]),
                                changes.get(i).persister,
                                changes.get(i).id,
                                changes.get(i).isNew,
                                changes.get(i).isGone))
                        .toList());
    }

    /** A merge would give a new entity another id, so those are inserted as they are. The merge then sees to their collections. */
    void commit() {
        List<Change> fresh = changes.stream().filter(Change::isNew).toList();
        while (!fresh.isEmpty()) {
            fresh = insertAsFarAsPossible(fresh);
        }
        try (Session session = factory.openSession()) {
            inTransaction((SharedSessionContractImplementor) session, () -> {
                for (Change change : changes) {
                    if (!change.isGone) {
                        var unused = session.merge(change.entity);
                    }
                }
                changes.stream()
                        .filter(Change::isGone)
                        .map(change -> session.find(change.persister.getMappedClass(), change.id))
                        .filter(Objects::nonNull)
                        .forEach(session::remove);
                session.flush();
            });
        }
    }

    /** Gives those that have to wait for a row which they refer to. */
    private List<Change> insertAsFarAsPossible(List<Change> fresh) {
        List<Change> waiting = new ArrayList<>();
        for (Change change : fresh) {
            try (StatelessSession stateless = factory.openStatelessSession()) {
                SharedSessionContractImplementor session = (SharedSessionContractImplementor) stateless;
                inTransaction(session, () -> {
                    var unused = change.persister
                            .getInsertCoordinator()
                            .insert(change.entity, change.id, change.persister.getValues(change.entity), session);
                    session.getJdbcCoordinator().executeBatch();
                });
            } catch (PersistenceException e) {
                waiting.add(change);
                if (waiting.size() == fresh.size()) {
                    throw e;
                }
            }
        }
        return waiting;
    }

    /** Under JTA too. */
    private static void inTransaction(SharedSessionContractImplementor session, Runnable work) {
        Transaction transaction = session.accessTransaction();
        transaction.begin();
        try {
            work.run();
        } catch (RuntimeException e) {
            transaction.rollback();
            throw e;
        }
        transaction.commit();
    }
}
