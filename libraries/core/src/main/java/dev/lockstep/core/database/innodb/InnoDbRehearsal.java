package dev.lockstep.core.database.innodb;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Finds out, before a table is written, whether it could be put back. */
record InnoDbRehearsal(InnoDbWork work, TableStore store, InnoDbDictionary dictionary, InnoDbTriggers triggers) {
    private static final int LOCK_WAIT_TIMEOUT = 1205;
    private static final String SENT =
            "show session status where variable_name rlike '^Com_(insert|update|delete|replace|set_option|call_procedure|signal)'";

    Optional<String> objectionTo(Table table) throws SQLException {
        if (dictionary.versioned.contains(table.name())) {
            return Optional.of("it keeps its history, which every order would add to");
        }
        if (table.key().isEmpty() && !dictionary.isTransactional(table)) {
            return Optional.of("it has neither a primary key nor transactions");
        }
        try (Scope unused = work.impatiently()) {
            // The connection can be holding a snapshot.
            work.run("commit");
            work.run("delete from " + table.quoted() + " where false");
            work.run("insert into " + table.quoted() + table.columnList() + " select "
                    + table.columns().stream().map(Table.Column::quoted).collect(joining(", ")) + " from "
                    + table.quoted() + " where false");
            return triggers.objectionTo(table.name());
        } catch (SQLException e) {
            return Optional.of("this account has to delete and insert them: " + e.getMessage());
        }
    }

    /** Writes every row again, and rolls that back. */
    Optional<String> run(Table table) throws SQLException {
        if (table.opaque()) {
            return Optional.of("its triggers would fire");
        }
        if (!dictionary.isTransactional(table)) {
            return Optional.of("it has no transactions");
        }

        work.run("set transaction isolation level repeatable read");
        work.run("start transaction");
        try (Scope unused = () -> work.run("rollback")) {
            work.row("select count(*) from " + table.quoted() + " use index () for update");
            List<TableStore.Row> rows =
                    requireNonNull(store.read(List.of(table)).get(table.name()));
            List<String> statements = new ArrayList<>(List.of("delete from " + table.quoted()));
            statements.addAll(InnoDbDictionary.inserts(
                    table, rows.stream().map(TableStore.Row::values).toList()));
            long packet = Long.parseLong(work.row("select @@max_allowed_packet").get(0));
            if (statements.stream().anyMatch(sql -> sql.length() >= packet - 1024)) {
                return Optional.of("a row is too large for the server's max_allowed_packet");
            }
            String checksum = checksum(table);
            long sent = sent();
            for (String sql : statements) {
                work.run(sql);
            }
            if (sent() - sent != statements.size()) {
                return Optional.of("a trigger that this account cannot see would fire");
            }
            return checksum.equals(checksum(table))
                            && rows.equals(store.read(List.of(table)).get(table.name()))
                    ? Optional.empty()
                    : Optional.of("some of its values change on their way through the client");
        } catch (SQLException e) {
            if (e.getErrorCode() == LOCK_WAIT_TIMEOUT) {
                return Optional.of(
                        "a transaction outside the race holds them. If that is the test's own, commit it before the race");
            }
            return Optional.of("a trial of that failed: " + e.getMessage());
        }
    }

    private String checksum(Table table) throws SQLException {
        return work.row("checksum table " + table.quoted()).get(1);
    }

    /** The server counts a trigger's statements among the session's. */
    private long sent() throws SQLException {
        return Sql.pairs(work.connection, SENT).values().stream()
                .mapToLong(Long::parseLong)
                .sum();
    }
}
