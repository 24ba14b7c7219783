package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.mapping.EntityRows;
import dev.lockstep.service.mapping.Row;
import java.util.List;
import org.hibernate.query.SelectionQuery;
import org.hibernate.query.spi.SqmQuery;
import org.hibernate.query.sqm.tree.domain.SqmPath;
import org.hibernate.query.sqm.tree.select.SqmSelectStatement;
import org.hibernate.query.sqm.tree.select.SqmSelection;
import org.jspecify.annotations.Nullable;

/** Turns the results of a JPQL select into rows, with columns named after what was selected. */
record JpqlRows(Entities entities, EntityRows rows) {
    static Class<?> selectedType(SelectionQuery<?> query) {
        Class<?> type = selections(query).get(0).getSelectableNode().getJavaType();
        return requireNonNullElse(type, Object.class);
    }

    private static List<SqmSelection<?>> selections(SelectionQuery<?> query) {
        var statement = (SqmSelectStatement<?>) ((SqmQuery<?>) query).getSqmStatement();
        return statement.getQueryPart().getFirstQuerySpec().getSelectClause().getSelections();
    }

    List<Row> of(SelectionQuery<?> query, List<?> results) {
        List<SqmSelection<?>> columns = selections(query);
        return results.stream().map(result -> row(columns, result)).toList();
    }

    private Row row(List<SqmSelection<?>> columns, @Nullable Object result) {
        if (rows.isEntity(result)) {
            return rows.of(requireNonNull(result));
        }
        Object[] values = columns.size() > 1 && result instanceof Object[] several ? several : new Object[] {result};
        Row row = Row.empty();
        for (int i = 0; i < values.length; i++) {
            put(row, columns.get(i), values[i]);
        }
        return row;
    }

    private void put(Row row, SqmSelection<?> column, @Nullable Object value) {
        if (!(column.getSelectableNode() instanceof SqmPath<?> path) || path.getLhs() == null) {
            rows.put(row, requireNonNullElse(column.getAlias(), "value"), value);
            return;
        }
        String name = requireNonNullElse(
                column.getAlias(), path.getReferencedPathSource().getPathName());
        var owner = entities.ofClass(path.getLhs().getJavaType());
        String attribute = path.getReferencedPathSource().getPathName();
        if (owner.isPresent() && Entities.isVersion(owner.get(), attribute)) {
            row.putVersion(name, value);
        } else if (owner.isPresent() && attribute.equals(owner.get().getIdentifierPropertyName())) {
            row.put(name, rows.id(owner.get(), value));
        } else {
            rows.put(row, name, value);
        }
    }
}
