package dev.lockstep.core.database.postgres;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.text.Text;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Takes changes back on PostgreSQL. */
final class PostgresRowWriter implements RowWriter {
    /** A subquery gave two rows, which is how a journal's count is checked; a deadlock; a foreign key, which a replica would not check. */
    private static final Set<String> OVERTAKEN = Set.of("21000", "40P01", "23503", "23001");

    private static final Set<String> DUPLICATE = Set.of("23505", "23P01");

    /** A journal is read whole, and nothing else may clean it. */
    private static final int REPAIRS_TO_A_VACUUM = 300;

    /** The planner takes a new journal for a large one, and would scan the table. */
    private static final String BY_KEY =
            "select set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true)";

    private final PostgresWork work;
    private final Connection connection;
    private final PostgresObjects objects;
    private final PostgresJournals journals;
    private final PostgresRewrite rewrite;
    private final Map<String, Integer> cleanings = new HashMap<>();
    private final int isolation;

    PostgresRowWriter(PostgresWork work, PostgresTableStore store) throws SQLException {
        this.work = work;
        this.connection = work.connection;
        this.objects = new PostgresObjects(work);
        this.journals = new PostgresJournals(work, store, objects);
        this.rewrite = new PostgresRewrite(work, store);
        // Each statement has to see what was committed while it waited for its lock.
        this.isolation = connection.getTransactionIsolation();
        connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
    }

    @Override
    public Journals journals() {
        return journals;
    }

    @Override
    public Optional<String> objectionTo(Table table) throws SQLException {
        return !work.replica && table.key().isEmpty() && !table.cascadesTo().isEmpty()
                ? Optional.of("it has no primary key, so its rows would be deleted, and that cascades")
                : new PostgresRehearsal(work).objectionTo(table);
    }

    @Override
    public Optional<String> rehearse(Table table) {
        return new PostgresRehearsal(work).run(table);
    }

    @Override
    public boolean replacesWhole(Table table) {
        return false;
    }

    @Override
    public void lock(List<Repair> rows, List<Table> whole) throws SQLException {
        List<String> statements = new ArrayList<>(List.of(PostgresWork.PATIENTLY));
        whole.forEach(table -> statements.add("lock table only " + table.quoted() + " in exclusive mode"));
        rows.stream()
                .filter(repair -> !repair.remove().isEmpty() && !whole.contains(repair.table()))
                .forEach(repair -> statements.add("select from only "
                        + repair.table().quoted() + " t where " + inline(repair).isRemoved() + " for update of t"));
        connection.setAutoCommit(false);
        try {
            Sql.verbatim(connection, String.join("; ", statements));
        } catch (SQLException e) {
            giveUp();
            throw overtaken(e);
        }
    }

    private PostgresRepair inline(Repair repair) {
        return new PostgresRepair(work, repair, PostgresRowWriter::inline);
    }

    private static String inline(List<Long> ids) {
        return "'" + PostgresWork.tids(ids) + "'::tid[]";
    }

    @Override
    public void giveUp() throws SQLException {
        if (!connection.getAutoCommit()) {
            connection.rollback();
            connection.setAutoCommit(true);
        }
    }

    @Override
    public void repair(List<Repair> repairs, List<Cleared> cleared) throws SQLException {
        try (Scope unused = this::giveUp) {
            if (connection.getAutoCommit()) {
                quickly(repairs, cleared);
            } else {
                underLock(repairs, cleared);
            }
        } catch (SQLException e) {
            throw overtaken(e);
        }
        for (Cleared journal : cleared) {
            if (cleanings.merge(journal.table().name(), 1, Integer::sum) % REPAIRS_TO_A_VACUUM == 0) {
                Sql.execute(connection, "vacuum (truncate false) " + work.journalOf(journal.table()));
            }
        }
    }

    private static SQLException overtaken(SQLException e) {
        String state = String.valueOf(e.getSQLState());
        return OVERTAKEN.contains(state) || DUPLICATE.contains(state) ? new OvertakenException(e) : e;
    }

    /** In one round trip, and with a text that the server has planned before. */
    private void quickly(List<Repair> repairs, List<Cleared> cleared) throws SQLException {
        List<String> values = new ArrayList<>();
        Function<List<Long>, String> parameter = ids -> {
            values.add(PostgresWork.tids(ids));
            return "?::tid[]";
        };
        List<String> statements = new ArrayList<>(List.of(
                BY_KEY,
                PostgresWork.together(repairs.stream()
                        .flatMap(repair -> new PostgresRepair(work, repair, parameter).parts().stream())
                        .toList())));
        for (Cleared journal : cleared) {
            statements.addAll(clear(journal, parameter));
            statements.add("select (select 1 union all select 1 from " + work.journalOf(journal.table())
                    + " having count(*) <> " + journal.remaining() + ")");
        }
        // To become a replica throws away all plans, and is of no use where nothing would act.
        boolean plain = repairs.stream()
                .allMatch(repair ->
                        !repair.table().opaque() && repair.table().cascadesTo().isEmpty());
        try (PreparedStatement statement = connection.prepareStatement(
                plain
                        ? PostgresWork.PATIENTLY + "; " + String.join("; ", statements)
                        : work.quietly(relations(repairs), statements))) {
            for (int i = 0; i < values.size(); i++) {
                statement.setString(i + 1, values.get(i));
            }
            statement.execute();
        }
    }

    private void underLock(List<Repair> repairs, List<Cleared> cleared) throws SQLException {
        List<String> clearing = cleared.stream()
                .flatMap(journal -> clear(journal, PostgresRowWriter::inline).stream())
                .toList();
        List<String> statements = new ArrayList<>(List.of(PostgresWork.together(repairs.stream()
                .flatMap(repair -> inline(repair).parts().stream())
                .toList())));
        statements.addAll(clearing);
        if (!work.tries(
                "savepoint lockstep; " + work.quietly(relations(repairs), statements),
                DUPLICATE.toArray(String[]::new))) {
            Sql.verbatim(
                    connection,
                    "rollback to lockstep; "
                            + rewrite.refill(
                                    repairs.stream()
                                            .collect(toMap(
                                                    repair -> repair.table().name(),
                                                    repair -> inline(repair).filling())),
                                    clearing));
        }
        connection.commit();
    }

    private List<String> clear(Cleared journal, Function<List<Long>, String> ids) {
        List<String> statements = new ArrayList<>();
        String name = work.journalOf(journal.table());
        if (journal.remaining() == 0 && PostgresObjects.canBeIn(journal.table())) {
            statements.add(objects.dropThoseMadeWith(name + " where ctid = any (" + ids.apply(journal.done()) + ")"));
        }
        statements.add("delete from " + name + " where ctid = any (" + ids.apply(journal.done()) + ")");
        return statements;
    }

    private List<PostgresDictionary.Relation> relations(List<Repair> repairs) {
        return work.dictionary.withChildren(
                repairs.stream().map(repair -> repair.table().name()).toList());
    }

    @Override
    public Optional<String> settle(List<Table> tables, Function<Table, List<TableStore.Row>> order, boolean afresh)
            throws SQLException {
        try {
            rewrite.reorder(tables, order, afresh);
            return Optional.empty();
        } catch (SQLException e) {
            return Optional.of(
                    "The rows of " + Text.list(tables.stream().map(Table::name).toList())
                            + " came back, but not in their order: " + e.getMessage());
        }
    }

    @Override
    public void dropNewObjects(Table table, List<List<@Nullable String>> rows) throws SQLException {
        objects.dropNew(table, rows);
    }

    @Override
    public boolean addTrialKey(Table table, List<Table.Column> columns) {
        try {
            Sql.verbatim(
                    connection,
                    PostgresWork.PATIENTLY + "; create unique index " + TRIAL_KEY + " on " + table.quoted()
                            + columns.stream().map(Table.Column::quoted).collect(joining(", ", " (", ")")));
            return true;
        } catch (SQLException refused) {
            return false;
        }
    }

    @Override
    public void dropTrialKeys() throws SQLException {
        for (List<String> index : Sql.rows(
                connection,
                "select oid::regclass from pg_class where relkind = 'i' and relname = '" + TRIAL_KEY + "'")) {
            Sql.verbatim(connection, PostgresWork.PATIENTLY + "; drop index " + index.get(0));
        }
    }

    @Override
    public Map<Long, String> clients() throws SQLException {
        return Sql.pairs(
                        connection,
                        "select pid, format('%s@%s (%s, process %s)', usename, coalesce(host(client_addr), 'localhost'), application_name, pid)"
                                + " from pg_stat_activity where datname = current_database() and usename is not null and pid <> pg_backend_pid()")
                .entrySet()
                .stream()
                .collect(toMap(client -> Long.valueOf(client.getKey()), Map.Entry::getValue));
    }

    /** Copies of one data directory, as embedded servers and containers of one image are, differ only in where they listen. */
    @Override
    public String identity() throws SQLException {
        return Sql.row(connection, """
        select system_identifier, (select oid from pg_database where datname = current_database()), current_setting('port'),
          case when not (inet_server_addr() <<= '127.0.0.0/8' or inet_server_addr() = '::1') then inet_server_addr() end
        from pg_control_system()""").toString();
    }

    @Override
    public String incarnation(Table table) {
        return work.dictionary.relation(table.name()).oid();
    }

    @Override
    public void close() throws SQLException {
        connection.setTransactionIsolation(isolation);
    }
}
