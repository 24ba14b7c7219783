package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNull;

import dev.lockstep.scenario.AttributePath;
import dev.lockstep.settings.InputException;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.Instant;
import java.util.Calendar;
import java.util.Optional;
import java.util.TimeZone;
import org.hibernate.Hibernate;
import org.hibernate.Session;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** The values of paths as parameters of statements. */
public record Parameters(Workspace workspace, Entities entities) {
    public @Nullable Object value(AttributePath path) {
        return SelectedRow.orItsValue(path, workspace.slot(path).value());
    }

    /** An attribute goes as its column has it, and an entity as its id. */
    @SuppressWarnings("unchecked") // The binder is that of the mapping which the value came from.
    public void bind(PreparedStatement statement, int index, AttributePath path, Session session) throws SQLException {
        Object value = value(path);
        ModelPart part = workspace.slot(path).part();
        Optional<EntityPersister> entity =
                Optional.ofNullable(value).flatMap(object -> entities.ofClass(Hibernate.getClassLazy(object)));
        if (entity.isPresent()) {
            value = entities.idOf(requireNonNull(value));
            part = entity.get().getIdentifierMapping();
        }
        if (part instanceof BasicValuedModelPart basic) {
            var mapping = basic.getJdbcMapping();
            mapping.getJdbcValueBinder()
                    .bind(
                            statement,
                            mapping.convertToRelationalValue(value),
                            index,
                            session.unwrap(SessionImplementor.class));
        } else if (part != null && value != null) {
            throw new InputException(path + " has several values, and a parameter takes one");
        } else if (value instanceof Timestamp timestamp) {
            statement.setTimestamp(index, timestamp, Calendar.getInstance(TimeZone.getTimeZone("UTC")));
        } else if (value instanceof Instant instant) {
            statement.setTimestamp(index, Timestamp.from(instant), Calendar.getInstance(TimeZone.getTimeZone("UTC")));
        } else {
            statement.setObject(index, value instanceof Enum<?> constant ? constant.name() : value);
        }
    }
}
