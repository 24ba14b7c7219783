package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.entity.PlainItem;
import dev.lockstep.scenario.AttributePath;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.mapping.Row;
import dev.lockstep.service.mapping.Values;
import dev.lockstep.service.mapping.Workspace;
import dev.lockstep.settings.Durations;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import jakarta.persistence.LockModeType;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.hibernate.Session;
import org.hibernate.Timeouts;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.query.SelectionQuery;
import org.jspecify.annotations.Nullable;

/** What each kind of step does inside a transaction. */
final class Actions {
    private static final String LOCK_TIMEOUT = "jakarta.persistence.lock.timeout";

    private final ScenarioRunner runner;
    private final Settings settings;
    private final Session session;
    private final Statements statements;
    private final Workspace workspace;
    private final Values values;

    Actions(ScenarioRunner runner, int unit, Session session, Connection connection, Workspace workspace) {
        this.runner = runner;
        this.settings = runner.plan().unitSettings().get(unit);
        this.session = session;
        this.statements = new Statements(runner, session, connection, workspace);
        this.workspace = workspace;
        this.values = new Values(session, workspace);
    }

    void perform(StepTrace trace) throws SQLException {
        Step step = trace.step;
        switch (step.verb()) {
            case FIND -> trace.rows = seen(step, find(step));
            case QUERY -> trace.rows = query(step);
            case SET ->
                step.valuesOrNone()
                        .forEach((path, value) -> workspace
                                .set(AttributePath.parse(path), value, values)
                                .ifPresent(trace.changes::add));
            case ADD ->
                step.valuesOrNone()
                        .forEach((path, value) -> workspace
                                .add(AttributePath.parse(path), value, values)
                                .ifPresent(trace.changes::add));
            case READ -> trace.rows = workspace.read(AttributePath.parse(step.subject()));
            case PERSIST -> {
                Object entity = subject(step);
                session.persist(entity);
                trace.rows = seen(step, entity);
            }
            case MERGE -> trace.rows = seen(step, session.merge(subject(step)));
            case REFRESH -> {
                Object entity = subject(step);
                session.refresh(entity, lockMode(step.mode(), step, entity.getClass()), hints(step));
                trace.rows = seen(step, entity);
            }
            case LOCK -> {
                Object entity = subject(step);
                session.lock(entity, lockMode(step.mode(), step, entity.getClass()), hints(step));
            }
            case REMOVE -> remove(step);
            case DETACH -> session.detach(subject(step));
            case BULK -> {
                trace.updated = (long)
                        statements.jpql(step, session::createMutationQuery).executeUpdate();
                workspace.bind(step.as(), trace.updated);
            }
            case SQL -> statements.throughHibernate(trace);
            case JDBC -> statements.plain(trace);
            case FLUSH -> session.flush();
            case CLEAR -> session.clear();
            case PAUSE -> pause(step.pause());
            case COMMIT, ROLLBACK, REQUIRE, RESUME ->
                throw new IllegalArgumentException("not a step inside a transaction");
        }
        if (trace.rows != null) {
            runner.budget().spend(trace.rows.size());
        }
    }

    private @Nullable Object find(Step step) {
        EntityPersister type = runner.entity(step.subject());
        LockModeType mode =
                lockMode(requireNonNullElse(step.mode(), settings.lockModeOrNone()), step, type.getMappedClass());
        return session.find(type.getMappedClass(), values.id(type, requireNonNull(step.id())), mode, hints(step));
    }

    private List<Row> query(Step step) {
        SelectionQuery<?> query = statements.jpql(step, jpql -> session.createSelectionQuery(jpql, Object.class));
        Class<?> selected = JpqlRows.selectedType(query);
        LockModeType mode = lockMode(requireNonNullElse(step.mode(), settings.lockModeOrNone()), step, selected);
        if (mode != LockModeType.NONE) {
            query.setLockMode(mode);
        }
        hints(step).forEach(query::setHint);
        if (step.limit() != null) {
            query.setMaxResults(step.limit());
        }
        List<?> results = query.getResultList();
        workspace.bind(step.as(), results.isEmpty() ? null : results.get(0));
        return new JpqlRows(runner.entities(), runner.rows()).of(query, results);
    }

    private Object subject(Step step) {
        return step.namesEntity()
                ? values.entity(runner.entity(step.subject()), step.valuesOrNone())
                : workspace.require(AttributePath.parse(step.subject()));
    }

    private List<Row> seen(Step step, @Nullable Object entity) {
        workspace.bind(step.as(), entity);
        return entity == null ? List.of() : List.of(runner.rows().of(entity));
    }

    private void remove(Step step) {
        if (step.from() == null) {
            session.remove(subject(step));
        } else {
            workspace.removeFrom(AttributePath.parse(step.from()), AttributePath.parse(step.subject()));
        }
    }

    private LockModeType lockMode(@Nullable LockMode asked, Step step, Class<?> type) {
        LockMode mode = requireNonNullElse(asked, LockMode.NONE);
        if (step.lockWait() != null && !mode.pessimistic()) {
            throw new InputException("wait goes with a pessimistic mode: add one, such as mode: pessimistic-write");
        }
        if (mode.needsVersion() && runner.entities().lacksVersion(type)) {
            throw new InputException("lock mode " + mode.keyword() + " needs a @Version, and "
                    + (type == PlainItem.class
                            ? "Item has none with versioning none"
                            : type.getSimpleName() + " has none"));
        }
        return LockModeType.valueOf(mode.name());
    }

    private static Map<String, Object> hints(Step step) {
        String wait = step.lockWait();
        if (wait == null) {
            return Map.of();
        }
        return Map.of(
                LOCK_TIMEOUT,
                switch (wait) {
                    case Step.NOWAIT -> Timeouts.NO_WAIT_MILLI;
                    case Step.SKIP_LOCKED -> Timeouts.SKIP_LOCKED_MILLI;
                    default -> (int) Durations.parse("wait", wait).toMillis();
                });
    }

    private static void pause(Duration duration) {
        try {
            Thread.sleep(duration.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        }
    }
}
