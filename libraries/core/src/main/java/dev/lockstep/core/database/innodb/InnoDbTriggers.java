package dev.lockstep.core.database.innodb;

import static dev.lockstep.core.database.innodb.InnoDbDictionary.literal;
import static dev.lockstep.core.database.innodb.InnoDbDictionary.quote;

import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The triggers of a database. The server cannot switch one off, so it is dropped, and made again as it was. */
final class InnoDbTriggers {
    /** The trigger exists; MySQL's and MariaDB's code for one to follow that does not. */
    private static final Set<Integer> REFUSED_ANYONE = Set.of(1359, 3011, 4031);

    private static final Pattern DEFINER = Pattern.compile("(?is)create\\s+definer=.*?\\s(?=trigger\\s)");
    private static final int NOT_WITH_BINARY_LOG = 1419;

    /** Work that must fire no trigger. */
    interface Work {
        void run() throws SQLException;
    }

    private record Trigger(String name, String sqlMode, String definition) {}

    private final Connection connection;
    private final String prefix;
    private final Map<String, List<Trigger>> byTable = new HashMap<>();
    private final Map<String, String> objections = new HashMap<>();

    /** The connection must be in that database, because a definition need not name it. The prefix limits the wait for a table. */
    InnoDbTriggers(Connection connection, String database, String prefix) throws SQLException {
        this.prefix = prefix;
        this.connection = connection;
        for (List<String> row : Sql.rows(
                connection,
                "select event_object_table, trigger_name from information_schema.triggers where trigger_schema = "
                        + literal(database) + " order by action_order")) {
            try {
                List<String> shown = Sql.row(connection, "show create trigger " + quote(row.get(1)));
                Trigger trigger = new Trigger(row.get(1), shown.get(1), shown.get(2));
                byTable.computeIfAbsent(row.get(0), table -> new ArrayList<>()).add(trigger);
                requireRightToMake(trigger, row.get(0));
            } catch (SQLException e) {
                objections.put(
                        row.get(0),
                        "its trigger " + row.get(1) + " has to be dropped and made again, which this account cannot: "
                                + e.getMessage()
                                + (e.getErrorCode() == NOT_WITH_BINARY_LOG
                                        ? ". Start the test server with --skip-log-bin or --log-bin-trust-function-creators"
                                        : ". Connect as the trigger's definer, with the TRIGGER privilege"));
            }
        }
    }

    /**
     * Sends statements that the server refuses only after it has checked the rights, and so changes nothing. MySQL looks at the
     * definer after the name, which is why the trigger itself is not enough.
     */
    private void requireRightToMake(Trigger trigger, String table) throws SQLException {
        List<String> probes = new ArrayList<>(
                List.of(trigger.definition.replaceFirst("(?i)\\btrigger\\s+if\\s+not\\s+exists", "trigger")));
        Matcher definer = DEFINER.matcher(trigger.definition);
        if (definer.lookingAt()) {
            probes.add(definer.group() + "trigger lockstep_probe before insert on " + quote(table)
                    + " for each row follows lockstep_none set @lockstep_probe = 1");
        }
        for (String probe : probes) {
            try {
                create(trigger.sqlMode, probe);
            } catch (SQLException e) {
                if (!REFUSED_ANYONE.contains(e.getErrorCode())) {
                    throw e;
                }
            }
        }
    }

    boolean on(String table) {
        return byTable.containsKey(table) || objections.containsKey(table);
    }

    Optional<String> objectionTo(String table) {
        return Optional.ofNullable(objections.get(table));
    }

    void without(String table, Work work) throws SQLException {
        List<Trigger> dropped = new ArrayList<>();
        try {
            for (Trigger trigger :
                    objections.containsKey(table) ? List.<Trigger>of() : byTable.getOrDefault(table, List.of())) {
                Sql.execute(connection, prefix + "drop trigger " + quote(trigger.name));
                dropped.add(trigger);
            }
            work.run();
        } finally {
            for (Trigger trigger : dropped) {
                create(trigger.sqlMode, trigger.definition);
            }
        }
    }

    /** SET STATEMENT would come too late for the mode in which the body is parsed. */
    private void create(String sqlMode, String definition) throws SQLException {
        String before = Sql.row(connection, "select @@sql_mode").get(0);
        Sql.execute(connection, "set sql_mode = " + literal(sqlMode));
        try {
            Sql.verbatim(connection, definition);
        } finally {
            Sql.execute(connection, "set sql_mode = " + literal(before));
        }
    }
}
