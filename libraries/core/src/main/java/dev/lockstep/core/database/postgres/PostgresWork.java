package dev.lockstep.core.database.postgres;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A connection, and how far its account can keep triggers and foreign keys from acting. */
final class PostgresWork {
    /** The setting that silences the journals' triggers. */
    static final String UNDOING = "lockstep.undoing";

    /** Statements that are sent together share one transaction, and so these settings. */
    static final String PATIENTLY =
            "select set_config('lock_timeout', '3s', true), set_config('row_security', 'off', true),"
                    + " set_config('synchronous_commit', 'off', true), set_config('jit', 'off', true), set_config('"
                    + UNDOING + "', 'on', true)";

    private static final String AS_REPLICA = ", set_config('session_replication_role', 'replica', true)";

    final Connection connection;
    final PostgresDictionary dictionary;

    /** On a replica no ordinary trigger fires, and no foreign key acts. */
    final boolean replica;

    /** False once that has been held up, as it is by any open transaction that has read the table. */
    boolean mayTruncate = true;

    private final Map<String, String> journals = new ConcurrentHashMap<>();

    PostgresWork(Connection connection, PostgresDictionary dictionary) throws SQLException {
        this.connection = connection;
        this.dictionary = dictionary;
        this.replica = tries(PATIENTLY + AS_REPLICA, "42501");
    }

    /** False if it fails with one of these SQL states. */
    boolean tries(String sql, String... states) throws SQLException {
        try {
            Sql.verbatim(connection, sql);
            return true;
        } catch (SQLException e) {
            if (!Arrays.asList(states).contains(e.getSQLState())) {
                throw e;
            }
            return false;
        }
    }

    String settings() {
        return PATIENTLY + (replica ? AS_REPLICA : "");
    }

    List<PostgresDictionary.Trigger> toSwitchOff(PostgresDictionary.Relation relation) {
        return relation.triggers().stream()
                .filter(trigger -> !trigger.firing().equals(replica ? "O" : "R"))
                .toList();
    }

    /** Statements as one text, during which no trigger of these relations fires. Nobody else sees them switched off. */
    String quietly(Collection<PostgresDictionary.Relation> relations, List<String> statements) {
        List<String> before = new ArrayList<>(List.of(settings()));
        List<String> after = new ArrayList<>();
        for (PostgresDictionary.Relation relation : relations) {
            for (PostgresDictionary.Trigger trigger : toSwitchOff(relation)) {
                String alter = "alter table only " + relation.quoted();
                before.add(alter + " disable trigger " + trigger.quoted());
                after.add(alter + " enable"
                        + Map.of("A", " always", "R", " replica").getOrDefault(trigger.firing(), "") + " trigger "
                        + trigger.quoted());
            }
        }
        before.addAll(statements);
        before.addAll(after.isEmpty() ? List.of() : List.of("set constraints all immediate"));
        before.addAll(after);
        return String.join("; ", before);
    }

    String journalOf(Table table) {
        return journals.computeIfAbsent(
                table.name(), name -> dictionary.relation(name).schema() + "." + Journals.nameFor(table));
    }

    static String columns(Table table) {
        return table.columns().stream().map(Table.Column::quoted).collect(joining(", "));
    }

    static String insertInto(Table table) {
        return "insert into " + table.quoted() + table.columnList() + " overriding system value ";
    }

    /** A query for these rows, with the columns of a journal. */
    String select(Table table, List<List<@Nullable String>> rows) {
        List<String> types = dictionary.relation(table.name()).types();
        return rows.stream()
                .map(row -> IntStream.range(0, types.size())
                        .mapToObj(i -> literal(table.columns().get(i), row.get(i)) + "::" + types.get(i))
                        .collect(joining(",", "(", ")")))
                .collect(joining(
                        ",",
                        "select * from (values ",
                        ") given (" + String.join(", ", Journals.columnsFor(table)) + ")"));
    }

    private static String literal(Table.Column column, @Nullable String text) {
        return text == null
                ? "null"
                : literal(column.type() == Table.Type.LARGE_OBJECT ? text.substring(0, text.indexOf(' ')) : text);
    }

    static String literal(String text) {
        return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'";
    }

    /** Positions as the text of an array of {@code tid}. */
    static String tids(Collection<Long> positions) {
        return positions.stream()
                .map(position -> "\"(" + (position >> 16) + "," + (position & 0xffff) + ")\"")
                .collect(joining(",", "{", "}"));
    }

    /** In one statement, foreign keys are checked after all its parts, so neither order nor circles matter. */
    static String together(List<String> statements) {
        return statements.isEmpty()
                ? "select 1"
                : IntStream.range(0, statements.size())
                        .mapToObj(i -> "part" + i + " as (" + statements.get(i) + ")")
                        .collect(joining(", ", "with ", " select 1"));
    }
}
