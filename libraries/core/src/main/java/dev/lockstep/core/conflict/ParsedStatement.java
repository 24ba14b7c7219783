package dev.lockstep.core.conflict;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.Statement;
import net.sf.jsqlparser.statement.delete.Delete;
import net.sf.jsqlparser.statement.insert.Insert;
import net.sf.jsqlparser.statement.select.FromItem;
import net.sf.jsqlparser.statement.select.Join;
import net.sf.jsqlparser.statement.select.PlainSelect;
import net.sf.jsqlparser.statement.select.Select;
import net.sf.jsqlparser.statement.select.Values;
import net.sf.jsqlparser.statement.update.Update;
import net.sf.jsqlparser.util.TablesNamesFinder;
import org.jspecify.annotations.Nullable;

/** Turns the syntax of one statement into its {@link AccessSet}. Whatever it does not recognise counts as the whole table. */
final class ParsedStatement {

    private final Relations relations;
    private final SqlDescription sql;
    private final Statement parsed;
    private final Relations.Write write;

    /** The tables among its words. A column with a table's name adds one, which does no harm. */
    private final List<SchemaModel.Relation> tables;

    ParsedStatement(Relations relations, SqlDescription sql, Statement parsed) {
        this.relations = relations;
        this.sql = sql;
        this.parsed = parsed;
        this.write = relations.new Write();
        this.tables = sql.tokens().stream()
                .map(Token::word)
                .distinct()
                .filter(word -> relations.has(word) && sql.clauses().uses(word) > 0)
                .map(relations::table)
                .toList();
    }

    AccessSet accessSet() {
        requireKnownNames();
        AccessSet.Mode lock = switch (sql.locking()) {
            case NONE -> AccessSet.Mode.READ;
            case SHARED -> AccessSet.Mode.SHARED_LOCK;
            case EXCLUSIVE -> AccessSet.Mode.EXCLUSIVE_LOCK;
        };
        long writes = sql.clauses().writes();
        if (parsed instanceof Select && writes == 0) {
            select(lock);
        } else if (writes != 1 || !writeToOne(lock)) {
            for (SchemaModel.Relation table : tables) {
                write.insert(table);
                write.delete(table, null);
            }
        }
        if (Builtins.readsClock(sql)) {
            write.counters.add(Access.toAll(Access.Space.CLOCK, true));
        }
        if (sql.words().contains("nextval") || sql.says("next value for")) {
            write.counters.add(Access.toAll(Access.Space.IDS, true));
        }
        return new AccessSet(
                AccessSet.Kind.DATA, write.uses, write.counters, lock == AccessSet.Mode.READ && rowsProveRead());
    }

    private void requireKnownNames() {
        for (String found : new TablesNamesFinder<Void>().getTables(parsed)) {
            List<String> parts =
                    SqlDescription.of(found).tokens().stream().map(Token::word).toList();
            SchemaModel.Relation table = relations.table(parts.get(parts.size() - 1));
            if (parts.size() > 1 && !parts.get(parts.size() - 3).equals(table.schema())) {
                throw new Relations.NotUnderstood();
            }
        }
        String target =
                parsed instanceof Insert insert ? Token.plain(insert.getTable().getName()) : "";
        if (sql.clauses().calls().anyMatch(call -> !Builtins.isKnown(call) && !call.equals(target))) {
            throw new Relations.NotUnderstood();
        }
    }

    private void select(AccessSet.Mode mode) {
        List<FromItem> sources = new ArrayList<>();
        Expression where = null;
        if (parsed instanceof PlainSelect select && select.getWithItemsList() == null) {
            sources.add(select.getFromItem());
            Stream.ofNullable(select.getJoins())
                    .flatMap(List::stream)
                    .map(Join::getFromItem)
                    .forEach(sources::add);
            where = select.getWhere();
        }
        for (SchemaModel.Relation table : tables) {
            RowKey row = null;
            for (FromItem source : sources) {
                if (source instanceof Table named
                        && Token.plain(named.getName()).equals(table.name())) {
                    row = rowOf(named, where, sources.size() == 1);
                }
            }
            write.uses.add(new AccessSet.Use(
                    table.name(),
                    mode,
                    row,
                    row != null && row.onlyIndex() && tables.size() == 1,
                    AccessSet.Presence.STAYS));
        }
    }

    /** False if it is none of the plain forms, with one table that it writes. */
    private boolean writeToOne(AccessSet.Mode lock) {
        Table target;
        if (parsed instanceof Insert insert) {
            target = insert.getTable();
            Optional<List<? extends Expression>> row = onlyRowOf(insert);
            if (row.isPresent()) {
                write.insertOne(
                        resolve(target),
                        RowKey.among(insert.getColumns(), row.get(), resolve(target))
                                .orElse(null));
            } else {
                write.insert(resolve(target));
            }
        } else if (parsed instanceof Update update && isEmpty(update.getStartJoins())) {
            target = update.getTable();
            if (sql.words().contains("default")) {
                write.takeDefaults(resolve(target));
            }
            write.update(
                    resolve(target),
                    tables.size() == 1 ? rowOf(target, update.getWhere(), update.getFromItem() == null) : null,
                    update.getUpdateSets().stream()
                            .flatMap(set -> set.getColumns().stream())
                            // With a dot it can be a field of a column.
                            .flatMap(column -> SqlDescription.of(column.getFullyQualifiedName()).words().stream())
                            .filter(word -> !word.equals("."))
                            .collect(toSet()));
        } else if (parsed instanceof Delete delete && (tables.size() == 1 || isSingle(delete))) {
            target = delete.getTable();
            write.delete(
                    resolve(target),
                    tables.size() == 1 && isSingle(delete) ? rowOf(target, delete.getWhere(), true) : null);
        } else {
            return false;
        }
        // InnoDB locks what a write reads, at some levels.
        tables.stream()
                .filter(table -> !table.equals(resolve(target)))
                .forEach(table -> write.uses.add(AccessSet.Use.whole(
                        table.name(), lock == AccessSet.Mode.READ ? AccessSet.Mode.SHARED_LOCK : lock)));
        return true;
    }

    /** The values of an insert that adds one row or fails, and reads nothing. */
    private Optional<List<? extends Expression>> onlyRowOf(Insert insert) {
        boolean plain = !sql.hasAny(Set.of("select", "ignore", "conflict", "duplicate", "with")) && tables.size() == 1;
        return plain
                        && insert.getSelect() instanceof Values values
                        && values.getExpressions() instanceof ParenthesedExpressionList<?> row
                ? Optional.of(row)
                : Optional.empty();
    }

    private static boolean isSingle(Delete delete) {
        return isEmpty(delete.getTables()) && isEmpty(delete.getJoins()) && isEmpty(delete.getUsingFromItemList());
    }

    private static boolean isEmpty(@Nullable List<?> list) {
        return list == null || list.isEmpty();
    }

    private SchemaModel.Relation resolve(Table named) {
        return relations.table(Token.plain(named.getName()));
    }

    private @Nullable RowKey rowOf(Table named, @Nullable Expression where, boolean alone) {
        SchemaModel.Relation table = resolve(named);
        String qualifier = named.getAlias() == null
                ? table.name()
                : Token.plain(named.getAlias().getName());
        return sql.clauses().uses(table.name()) > 1 || sql.clauses().hasAlternative()
                ? null
                : RowKey.in(where, table, qualifier, alone).orElse(null);
    }

    /** An aggregate gives a row even where the optimiser has skipped the table. */
    private boolean rowsProveRead() {
        return parsed instanceof PlainSelect select
                && select.getWithItemsList() == null
                && select.getFromItem() instanceof Table
                && Stream.ofNullable(select.getJoins())
                        .flatMap(List::stream)
                        .noneMatch(join -> join.isRight() || join.isFull())
                && select.getHaving() == null
                && select.getGroupBy() == null
                && Stream.of(select.getSelectItems(), requireNonNullElse(select.getOrderByElements(), List.of()))
                        .noneMatch(part -> part.toString().contains("("));
    }
}
