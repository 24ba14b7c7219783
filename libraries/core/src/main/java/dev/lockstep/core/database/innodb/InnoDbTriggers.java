package dev.lockstep.core.database.innodb;

import static dev.lockstep.core.database.innodb.InnoDbDictionary.literal;
import static dev.lockstep.core.database.innodb.InnoDbDictionary.quote;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The user's triggers in a database. The server cannot switch one off. So for the length of a race each gives way to a guarded
 * one, which does the same for everyone but Lockstep, and its definition waits in a table.
 */
final class InnoDbTriggers {
    /** The table of definitions. */
    static final String SAVED = Journals.PREFIX + "_triggers";

    /** The trigger exists; MySQL's and MariaDB's code for one to follow that does not. */
    private static final Set<Integer> REFUSED_ANYONE = Set.of(1359, 3011, 4031);

    private static final Pattern DEFINER = Pattern.compile("(?is)create\\s+definer=.*?\\s(?=trigger\\s)");
    private static final int NOT_WITH_BINARY_LOG = 1419;
    private static final Set<Integer> ACCESS_DENIED = Set.of(1044, 1142);

    /** Work that must fire no trigger. */
    interface Work {
        void run() throws SQLException;
    }

    /** The triggers of journals, each with its table. */
    final Map<String, String> ofJournals = new HashMap<>();

    private final Connection connection;
    private final Map<String, List<InnoDbTrigger>> byTable = new HashMap<>();
    private final Map<String, String> objections = new HashMap<>();
    private final Set<String> guarded = new LinkedHashSet<>();

    /** The connection must be in that database, because a definition need not name it. */
    InnoDbTriggers(Connection connection, String database) throws SQLException {
        this.connection = connection;
        for (List<String> row : Sql.rows(
                connection,
                "select event_object_table, trigger_name, database_collation = cast(@@collation_database as binary) from information_schema.triggers where trigger_schema = "
                        + literal(database) + " order by action_order")) {
            if (row.get(1).startsWith(Journals.PREFIX)) {
                ofJournals.put(row.get(1), row.get(0));
                continue;
            }
            try {
                List<String> shown = Sql.row(connection, "show create trigger " + quote(row.get(1)));
                byTable.computeIfAbsent(row.get(0), table -> new ArrayList<>())
                        .add(new InnoDbTrigger(
                                row.get(0), row.get(1), shown.get(1), shown.get(3), shown.get(4), shown.get(2)));
                if (row.get(2).equals("0")) {
                    throw new SQLException("the database had another collation when it was made");
                }
            } catch (SQLException e) {
                objections.put(row.get(0), objection(row.get(1), e));
            }
        }
    }

    private static String objection(String trigger, SQLException e) {
        return "its trigger " + trigger + " has to be dropped and made again, which Lockstep cannot: " + e.getMessage()
                + (e.getErrorCode() == NOT_WITH_BINARY_LOG
                        ? ". Start the test server with --skip-log-bin or --log-bin-trust-function-creators"
                        : e.getErrorCode() == 0
                                ? ". Make it again yourself, from a client in utf8mb4"
                                : ". Connect as the trigger's definer, with the TRIGGER privilege");
    }

    boolean on(String table) {
        return byTable.containsKey(table) || objections.containsKey(table);
    }

    private List<InnoDbTrigger> of(String table) {
        return byTable.getOrDefault(table, List.of());
    }

    /**
     * Sends statements that the server refuses only after it has checked the rights, and so changes nothing. MySQL looks at the
     * definer after the name, which is why the trigger itself is not enough.
     */
    Optional<String> objectionTo(String table) {
        for (InnoDbTrigger trigger : objections.containsKey(table) ? List.<InnoDbTrigger>of() : of(table)) {
            try {
                probe(trigger.guarded());
                Matcher definer = DEFINER.matcher(trigger.definition());
                if (definer.lookingAt()) {
                    probe(trigger.as(definer.group() + "trigger lockstep_probe before insert on " + quote(table)
                            + " for each row follows lockstep_none set @lockstep_probe = 1"));
                }
            } catch (SQLException e) {
                return Optional.of(objection(trigger.name(), e));
            }
        }
        return Optional.ofNullable(objections.get(table));
    }

    private void probe(InnoDbTrigger trigger) throws SQLException {
        try {
            trigger.as(trigger.definition()
                            .replaceFirst("(?i)^create\\s+or\\s+replace", "create")
                            .replaceFirst("(?i)\\btrigger\\s+if\\s+not\\s+exists", "trigger"))
                    .create(connection);
        } catch (SQLException e) {
            if (!REFUSED_ANYONE.contains(e.getErrorCode())) {
                throw e;
            }
        }
    }

    /** For a schema of Lockstep's own. */
    void without(String table, Work work) throws SQLException {
        try (Scope unused = () -> replace(table, of(table))) {
            for (InnoDbTrigger trigger : of(table)) {
                Sql.execute(connection, "drop trigger " + quote(trigger.name()));
            }
            work.run();
        }
    }

    void guard(String table) throws SQLException {
        if (of(table).isEmpty()) {
            return;
        }
        Sql.execute(
                connection,
                "create table if not exists " + SAVED
                        + " (place int auto_increment primary key, on_table text, name text, mode text, client text, coll text, definition longtext) character set utf8mb4");
        List<InnoDbTrigger> replacements = new ArrayList<>();
        StringJoiner rows = new StringJoiner(", ");
        for (InnoDbTrigger trigger : of(table)) {
            replacements.add(trigger.guarded());
            rows.add(Stream.of(
                            table,
                            trigger.name(),
                            trigger.sqlMode(),
                            trigger.charset(),
                            trigger.collation(),
                            trigger.definition())
                    .map(InnoDbDictionary::literal)
                    .collect(joining(", ", "(null, ", ")")));
        }
        Sql.verbatim(connection, "insert into " + SAVED + " values " + rows);
        guarded.add(table);
        replace(table, replacements);
    }

    /** Brings back the originals of all that were guarded. */
    void unguard() throws SQLException {
        for (String table : guarded) {
            replace(table, of(table));
        }
        guarded.clear();
    }

    /** The same after a kill. A trigger that has been made anew since stays, and a table that has gets none. */
    void mend() throws SQLException {
        Map<String, List<InnoDbTrigger>> saved = Sql.rows(
                        connection,
                        "select on_table, name, mode, client, coll, definition from " + SAVED + " order by place")
                .stream()
                .map(row -> new InnoDbTrigger(row.get(0), row.get(1), row.get(2), row.get(3), row.get(4), row.get(5)))
                .filter(trigger -> ofJournals.containsValue(trigger.table()))
                .map(trigger -> of(trigger.table()).stream()
                        .filter(present -> present.name().equals(trigger.name()) && !present.isGuarded())
                        .findFirst()
                        .orElse(trigger))
                .collect(groupingBy(InnoDbTrigger::table));
        for (Map.Entry<String, List<InnoDbTrigger>> table : saved.entrySet()) {
            replace(table.getKey(), table.getValue());
        }
        Sql.execute(connection, "drop table " + SAVED);
    }

    /** Under a lock where the account may take one, so that nobody writes while a trigger is missing. */
    private void replace(String table, List<InnoDbTrigger> triggers) throws SQLException {
        if (triggers.isEmpty()) {
            return;
        }
        try {
            Sql.execute(connection, "lock tables " + quote(table) + " write");
        } catch (SQLException e) {
            if (!ACCESS_DENIED.contains(e.getErrorCode())) {
                throw e;
            }
        }
        try (Scope unused = () -> Sql.execute(connection, "unlock tables")) {
            for (InnoDbTrigger trigger : triggers) {
                Sql.execute(connection, "drop trigger if exists " + quote(trigger.name()));
                trigger.create(connection);
            }
        }
    }
}
