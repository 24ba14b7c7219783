package dev.lockstep.core.conflict;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.JdbcParameter;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.expression.StringValue;
import net.sf.jsqlparser.expression.operators.conditional.AndExpression;
import net.sf.jsqlparser.expression.operators.relational.EqualsTo;
import net.sf.jsqlparser.schema.Column;
import org.jspecify.annotations.Nullable;

/**
 * The values to which a WHERE clause pins a whole primary key.
 *
 * @param onlyIndex whether the clause offers the server no other index
 */
record RowKey(List<Term> terms, boolean onlyIndex) {

    /** A literal or, if that is null, the parameter at a position. */
    record Term(@Nullable Object literal, int parameter, SchemaModel.KeyType type) {

        /** Empty if the server would convert the column to the value's type, and so could match other rows too. */
        Optional<String> text(List<@Nullable Object> values) {
            Object value = literal != null ? literal : parameter < values.size() ? values.get(parameter) : null;
            boolean fits = switch (type) {
                case INTEGER -> value instanceof Long || value instanceof Integer || value instanceof Short;
                case TEXT -> value instanceof String || value instanceof UUID;
                case OTHER -> false;
            };
            return fits ? Optional.of(String.valueOf(value)) : Optional.empty();
        }
    }

    /**
     * Empty unless each column of the key is equal to a value, whatever else the clause asks.
     *
     * @param qualifier the table's alias, or its name
     * @param alone whether a column with no qualifier must be this table's
     */
    static Optional<RowKey> in(
            @Nullable Expression where, SchemaModel.Relation table, String qualifier, boolean alone) {
        List<Expression> others = new ArrayList<>();
        split(where, others);
        List<Term> terms = new ArrayList<>();
        for (SchemaModel.KeyColumn key : table.key()) {
            Predicate<Expression> isKey = side -> side instanceof Column column
                    && column.getArrayConstructor() == null
                    && Token.plain(column.getColumnName()).equals(key.name())
                    && (column.getTable() == null
                            ? alone
                            : Token.plain(column.getTable().getFullyQualifiedName())
                                    .equals(qualifier));
            for (Expression condition : others) {
                Optional<Term> term = term(condition, isKey, key.type());
                if (term.isPresent()) {
                    terms.add(term.get());
                    others.remove(condition);
                    break;
                }
            }
        }
        return terms.isEmpty() || terms.size() < table.key().size()
                ? Optional.empty()
                : Optional.of(new RowKey(
                        terms,
                        others.stream()
                                .noneMatch(other ->
                                        SqlDescription.of(other.toString()).hasAny(table.indexed()))));
    }

    /** The key among the values of an insert. With no columns, these are all of the table's. */
    static Optional<RowKey> among(
            @Nullable List<Column> columns, List<? extends Expression> values, SchemaModel.Relation table) {
        List<Term> terms = new ArrayList<>();
        for (SchemaModel.KeyColumn key : table.key()) {
            int position = columns == null
                    ? key.position()
                    : columns.stream()
                            .map(column -> Token.plain(column.getColumnName()))
                            .toList()
                            .indexOf(key.name());
            if (position >= 0 && position < values.size()) {
                term(values.get(position), key.type()).ifPresent(terms::add);
            }
        }
        return terms.isEmpty() || terms.size() < table.key().size()
                ? Optional.empty()
                : Optional.of(new RowKey(terms, true));
    }

    private static void split(@Nullable Expression condition, List<Expression> parts) {
        if (condition instanceof AndExpression both) {
            split(both.getLeftExpression(), parts);
            split(both.getRightExpression(), parts);
        } else if (condition != null) {
            parts.add(condition);
        }
    }

    private static Optional<Term> term(Expression condition, Predicate<Expression> isKey, SchemaModel.KeyType type) {
        if (!(condition instanceof EqualsTo equal)) {
            return Optional.empty();
        }
        Expression value = isKey.test(equal.getLeftExpression())
                ? equal.getRightExpression()
                : isKey.test(equal.getRightExpression()) ? equal.getLeftExpression() : null;
        return term(value, type);
    }

    private static Optional<Term> term(@Nullable Expression value, SchemaModel.KeyType type) {
        if (value instanceof JdbcParameter parameter && !parameter.isUseFixedIndex()) {
            return Optional.of(new Term(null, parameter.getIndex() - 1, type));
        }
        if (value instanceof LongValue number && number.getStringValue().length() < 19) {
            return Optional.of(new Term(number.getValue(), -1, type));
        }
        return value instanceof StringValue text
                        && text.getPrefix() == null
                        && text.getValue().matches("[^'\\\\]*")
                ? Optional.of(new Term(text.getValue(), -1, type))
                : Optional.empty();
    }

    /** The key as {@link GivenPrimaryKeys} has it. */
    Optional<String> with(List<@Nullable Object> values) {
        List<String> parts =
                terms.stream().flatMap(term -> term.text(values).stream()).toList();
        return parts.size() == terms.size() ? Optional.of(GivenPrimaryKeys.key(parts)) : Optional.empty();
    }
}
