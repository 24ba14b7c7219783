package dev.lockstep.core.database.innodb;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** A connection under the settings with which rows are written back exactly, and no trigger acts. */
final class InnoDbWork implements AutoCloseable {
    /** The variable that silences the journals' triggers, and the guarded ones of the user. */
    static final String UNDOING = "@lockstep_undoing";

    final Connection connection;
    final String database;
    private final InnoDbSchemas schemas;
    private final Map<String, String> journals = new ConcurrentHashMap<>();
    private final String reset;
    private final int isolation;

    InnoDbWork(Connection connection, String database, InnoDbSchemas schemas) throws SQLException {
        this.connection = connection;
        this.database = database;
        this.schemas = schemas;
        this.isolation = connection.getTransactionIsolation();
        List<String> names = schemas.exactly().stream()
                .map(variable -> variable.replaceFirst(" .*", ""))
                .toList();
        this.reset = "set " + UNDOING + " = null"
                + names.stream()
                        .map(name -> ", " + name + " = @lockstep_own_" + name)
                        .collect(joining());
        run("set "
                + names.stream()
                        .map(name -> "@lockstep_own_" + name + " = @@" + name + ", ")
                        .collect(joining()) + UNDOING + " = 1, " + String.join(", ", schemas.exactly()));
        // It locks no gaps, and so is not held up by others' rows. A log of statements cannot have it.
        boolean logsStatements =
                row("select @@log_bin and @@binlog_format = 'STATEMENT'").get(0).equals("1");
        connection.setTransactionIsolation(
                logsStatements ? Connection.TRANSACTION_REPEATABLE_READ : Connection.TRANSACTION_READ_COMMITTED);
    }

    void run(String sql) throws SQLException {
        Sql.verbatim(connection, sql);
    }

    List<String> row(String sql) throws SQLException {
        return Sql.row(connection, sql);
    }

    /** Statements with a commit among them. After an error they are rolled back. */
    void transaction(List<String> statements) throws SQLException {
        try {
            for (String sql : schemas.together(statements)) {
                run(sql);
            }
        } catch (SQLException e) {
            rollBackAfter(e);
            throw e;
        }
    }

    private void rollBackAfter(SQLException failure) {
        try {
            run("rollback");
        } catch (SQLException connectionGone) {
            failure.addSuppressed(connectionGone);
        }
    }

    void persistently(String ddl) throws SQLException {
        schemas.persistently(connection, ddl);
    }

    /** DDL that waits for a table holds up everyone who comes after it. */
    Scope impatiently() throws SQLException {
        run("set lock_wait_timeout = 1");
        return () -> run("set lock_wait_timeout = 3");
    }

    String qualified(String name) {
        return InnoDbDictionary.quote(database) + "." + InnoDbDictionary.quote(name);
    }

    String journalOf(Table table) {
        return journals.computeIfAbsent(table.name(), name -> qualified(Journals.nameFor(table)));
    }

    /** Ids as lists in SQL, each short enough for one statement. */
    static List<String> lists(List<Long> ids) {
        int most = 10_000;
        return IntStream.iterate(0, first -> first < ids.size(), first -> first + most)
                .mapToObj(first -> "(" + Sql.list(ids.subList(first, Math.min(ids.size(), first + most))) + ")")
                .toList();
    }

    /** A journal {@code j} joined to its table {@code t}. */
    static String sameKey(Table table) {
        return table.key().stream()
                .map(i -> "t." + table.columns().get(i).quoted() + " = j.c" + i)
                .collect(joining(" and "));
    }

    @Override
    public void close() throws SQLException {
        run(reset);
        connection.setTransactionIsolation(isolation);
    }
}
