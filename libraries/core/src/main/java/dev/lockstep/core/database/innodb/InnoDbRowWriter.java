package dev.lockstep.core.database.innodb;

import static dev.lockstep.core.database.innodb.InnoDbDictionary.literal;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableReader;
import dev.lockstep.core.database.TableStore;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Takes changes back on MariaDB and MySQL, row by row. It never truncates. */
final class InnoDbRowWriter implements RowWriter {
    /** A number out of range, which is how a repair is checked; a deadlock; a duplicate key. */
    private static final Set<Integer> OVERTAKEN = Set.of(1690, 1213, 1062);

    private final InnoDbWork work;
    private final InnoDbDictionary dictionary;
    private final InnoDbJournals journals;
    private final InnoDbRehearsal rehearsal;
    private final TableReader texts;
    private final Set<Table> unrebuilt = new HashSet<>();
    private boolean locked;

    InnoDbRowWriter(InnoDbWork work, InnoDbTableStore store, InnoDbDictionary dictionary, InnoDbTriggers triggers) {
        this.work = work;
        this.texts = store;
        this.dictionary = dictionary;
        this.journals = new InnoDbJournals(work, store, dictionary, triggers);
        this.rehearsal = new InnoDbRehearsal(work, store, dictionary, triggers);
    }

    @Override
    public Journals journals() {
        return journals;
    }

    @Override
    public Optional<String> objectionTo(Table table) throws SQLException {
        return rehearsal.objectionTo(table);
    }

    @Override
    public Optional<String> rehearse(Table table) throws SQLException {
        return rehearsal.run(table);
    }

    /** Rows with no key lie in the order in which they came. */
    @Override
    public boolean replacesWhole(Table table) {
        return table.key().isEmpty();
    }

    @Override
    public void lock(List<Repair> rows, List<Table> whole) throws SQLException {
        if (!whole.isEmpty()) {
            work.run("set transaction isolation level repeatable read");
        }
        List<String> statements = new ArrayList<>(List.of("start transaction"));
        whole.forEach(table -> statements.add(
                "select count(*) from " + table.quoted() + " use index () for update into @lockstep_rows"));
        for (Repair repair : rows) {
            if (repair.remove() instanceof Images.Kept kept && !whole.contains(repair.table())) {
                InnoDbWork.lists(kept.ids())
                        .forEach(ids -> statements.add("select count(*) from " + rowsOf(repair.table(), ids)
                                + " for update into @lockstep_rows"));
            }
        }
        run(statements);
        locked = true;
    }

    private String rowsOf(Table table, String ids) {
        return work.journalOf(table) + " j force index (primary) straight_join " + table.quoted() + " t on "
                + InnoDbWork.sameKey(table) + " where j.id in " + ids;
    }

    @Override
    public void giveUp() throws SQLException {
        locked = false;
        work.run("rollback");
    }

    @Override
    public void repair(List<Repair> repairs, List<Cleared> cleared) throws SQLException {
        List<String> statements = new ArrayList<>(locked ? List.of() : List.of("start transaction"));
        for (Repair repair : repairs) {
            if (!locked && repair.sameKeys() && repair.put() instanceof Images.Kept kept && isPlain(repair.table())) {
                InnoDbWork.lists(kept.ids()).forEach(ids -> statements.add(overwrite(repair.table(), ids)));
                continue;
            }
            statements.addAll(removals(repair.table(), repair.remove()));
            statements.addAll(inserts(repair.table(), repair.put()));
            if (repair.put() instanceof Images.Kept kept && !replacesWhole(repair.table())) {
                InnoDbWork.lists(kept.ids())
                        .forEach(ids -> statements.add(requireRows(0, unequal(repair.table(), ids))));
            }
        }
        for (Cleared journal : cleared) {
            String name = work.journalOf(journal.table());
            InnoDbWork.lists(journal.done())
                    .forEach(ids ->
                            statements.add("delete j from " + name + " j force index (primary) where id in " + ids));
            if (!locked) {
                statements.add(requireRows(journal.remaining(), name + " where id >= " + InnoDbJournalReader.SEEDS));
            }
        }
        statements.add("commit");
        locked = false;
        run(statements);
    }

    private boolean isPlain(Table table) {
        return !replacesWhole(table)
                && !table.opaque()
                && table.key().size() < table.columns().size();
    }

    private static String requireRows(int count, String from) {
        return "select exp(1000 * (count(*) <> " + count + ")) from " + from + " into @lockstep_rows";
    }

    /** One statement where two would do, unless rows are in each other's way in a unique index. */
    private String overwrite(Table table, String ids) {
        return "update " + work.journalOf(table) + " j force index (primary) straight_join " + table.quoted() + " t on "
                + InnoDbWork.sameKey(table)
                + IntStream.range(0, table.columns().size())
                        .filter(i -> !table.key().contains(i))
                        .mapToObj(i -> "t." + table.columns().get(i).quoted() + " = j.c" + i)
                        .collect(joining(", ", " set ", ""))
                + " where j.id in " + ids;
    }

    /** The entries that have not come back as they are. A journal is cleared only if there are none. */
    private String unequal(Table table, String ids) {
        return work.journalOf(table) + " j force index (primary) left join " + table.quoted()
                + " t on " + InnoDbWork.sameKey(table) + " where j.id in " + ids
                + IntStream.range(0, table.columns().size())
                        .mapToObj(i -> texts.text(
                                        table.columns().get(i).type(),
                                        "t." + table.columns().get(i).quoted()) + " <=> "
                                + texts.text(table.columns().get(i).type(), "j.c" + i))
                        .collect(joining(" and ", " and not (", ")"));
    }

    private void run(List<String> statements) throws SQLException {
        try {
            work.transaction(statements);
        } catch (SQLException e) {
            throw OVERTAKEN.contains(e.getErrorCode()) ? new OvertakenException(e) : e;
        }
    }

    private List<String> removals(Table table, Images images) {
        if (replacesWhole(table)) {
            return List.of("delete from " + table.quoted());
        }
        if (images instanceof Images.Kept kept) {
            return InnoDbWork.lists(kept.ids()).stream()
                    .map(ids -> "delete t from " + rowsOf(table, ids))
                    .toList();
        }
        // A float equals the long text that it is read as.
        return ((Images.Literal) images)
                .rows().stream()
                        .map(row -> table.key().stream()
                                .map(i -> table.columns().get(i).quoted() + " = "
                                        + InnoDbDictionary.literal(
                                                table.columns().get(i), row.get(i)))
                                .collect(joining(" and ", "delete from " + table.quoted() + " where ", "")))
                        .toList();
    }

    /** With a BEFORE trigger on the table, MariaDB 11.4.5 blanks the NOT NULL columns in all but the first row of an INSERT … SELECT. */
    private List<String> inserts(Table table, Images images) {
        return images instanceof Images.Kept kept
                ? (table.opaque()
                                ? kept.ids().stream().map(id -> "(" + id + ")").toList()
                                : InnoDbWork.lists(kept.ids()))
                        .stream()
                                .map(ids -> "insert into " + table.quoted() + table.columnList() + " select "
                                        + String.join(", ", Journals.columnsFor(table)) + " from "
                                        + work.journalOf(table) + " force index (primary) where id in " + ids
                                        + " order by id")
                                .toList()
                : InnoDbDictionary.inserts(table, ((Images.Literal) images).rows());
    }

    /** A rebuild leaves out the entries that have yet to be purged, and happens wholly or not at all. */
    @Override
    public Optional<String> settle(List<Table> tables, Function<Table, List<TableStore.Row>> order, boolean afresh)
            throws SQLException {
        for (Table table : tables) {
            try (Scope unused = work.impatiently()) {
                if (dictionary.isTransactional(table) && !unrebuilt.contains(table)) {
                    work.persistently("alter table " + table.quoted() + " force");
                }
            } catch (SQLException e) {
                unrebuilt.add(table);
                return Optional.of(table.name()
                        + " could not be rebuilt between orders, so a lock may have met a deleted row in place of a gap: "
                        + e.getMessage());
            }
        }
        return Optional.empty();
    }

    /** An index that begins with a foreign key's column can take the place of that key's own, and in a table with no key it orders the rows. */
    @Override
    public boolean addTrialKey(Table table, List<Table.Column> columns) {
        if (table.key().isEmpty() || !dictionary.isTransactional(table)) {
            return false;
        }
        try {
            // A column knows its referent only within its own database.
            List<List<String>> foreign = dictionary.rows(
                    "table_name, column_name",
                    "key_column_usage where table_schema = ? and referenced_table_name is not null");
            Predicate<Table.Column> refers = column -> foreign.stream()
                    .anyMatch(row -> row.get(0).equalsIgnoreCase(table.name())
                            && row.get(1).equalsIgnoreCase(column.name()));
            List<Table.Column> sorted =
                    columns.stream().sorted(Comparator.comparing(refers::test)).toList();
            if (refers.test(sorted.get(0))) {
                return false;
            }
            work.persistently("create unique index " + TRIAL_KEY + " on " + table.quoted()
                    + sorted.stream().map(Table.Column::quoted).collect(joining(", ", " (", ")")));
            return true;
        } catch (SQLException refused) {
            return false;
        }
    }

    @Override
    public void dropTrialKeys() throws SQLException {
        for (List<String> table : dictionary.rows(
                "distinct table_name", "statistics where table_schema = ? and index_name = '" + TRIAL_KEY + "'")) {
            work.persistently("drop index " + TRIAL_KEY + " on " + work.qualified(table.get(0)));
        }
    }

    @Override
    public Map<Long, String> clients() throws SQLException {
        return Sql.rows(
                        work.connection,
                        "select id, user, host from information_schema.processlist where id <> connection_id() and db = database()")
                .stream()
                .collect(toMap(
                        row -> Long.valueOf(row.get(0)),
                        row -> row.get(1) + "@" + row.get(2).replaceFirst(":\\d+$", "") + " (connection " + row.get(0)
                                + ")"));
    }

    @Override
    public String identity() throws SQLException {
        return Sql.pairs(
                        work.connection,
                        "show global variables where variable_name in ('server_uuid', 'hostname', 'datadir')")
                + work.database;
    }

    /** InnoDB's own id takes PROCESS. The time is good to the second. */
    @Override
    public String incarnation(Table table) throws SQLException {
        try {
            return dictionary
                            .rows(
                                    "table_id",
                                    dictionary.ofInnoDb("tables") + " where name = concat(?, '/', "
                                            + literal(table.name()) + ")")
                            .toString()
                    + created(table);
        } catch (SQLException notShown) {
            return created(table);
        }
    }

    private String created(Table table) throws SQLException {
        return dictionary
                .rows("create_time", "tables where table_schema = ? and table_name = " + literal(table.name()))
                .toString();
    }

    @Override
    public void close() throws SQLException {
        work.close();
    }
}
