package dev.lockstep.core.database.innodb;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.ServerCode;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.sql.SqlDescription;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Reads the routines that a MariaDB or MySQL database can call, and its triggers, views and cascades. */
record InnoDbServerCode(Connection connection, String database, InnoDbDictionary dictionary) {
    private static final String ROUTINES = """
            select 'CALLED', routine_schema, routine_name, routine_schema, routine_definition from information_schema.routines
            where routine_schema not in ('sys', 'mysql')""";
    private static final String TRIGGERS = """
            select 'WRITTEN', trigger_schema, event_object_table, trigger_schema, action_statement from information_schema.triggers
            where trigger_schema = ?""";
    private static final String CASCADES = """
            select if(delete_rule rlike 'CASCADE|SET', 'DELETED_FROM', 'WRITTEN'), unique_constraint_schema, referenced_table_name,
                   constraint_schema, concat('delete from `', replace(table_name, '`', '``'), '`')
            from information_schema.referential_constraints
            where concat(update_rule, delete_rule) rlike 'CASCADE|SET' and unique_constraint_schema = ?""";
    private static final String HIDDEN_CASCADES = """
            select if(type & 12, 'WRITTEN', 'DELETED_FROM'), ?, substring_index(ref_name, '/', -1), substring_index(for_name, '/', 1),
              substring_index(for_name, '/', -1)
            from information_schema.KEYS where type & 15 and substring_index(ref_name, '/', 1) = ? and for_name not like '%@%'""";
    private static final String VIEWS =
            "select 'WRITTEN', table_schema, table_name, table_schema, view_definition from information_schema.views where table_schema = ?";

    /** The server opens every table for some of this, so it is asked only for what can matter. */
    List<ServerCode> read() throws SQLException {
        boolean triggers = dictionary.tables.stream().anyMatch(Table::opaque);
        boolean others = !dictionary.unreadable.isEmpty()
                || Sql.rows(connection, "show databases").stream()
                        .map(row -> row.get(0))
                        .anyMatch(name -> !name.equalsIgnoreCase(database)
                                && !name.matches("information_schema|performance_schema|mysql|sys"));
        List<ServerCode> code = new ArrayList<>(ask(ROUTINES, others || !dictionary.routines.isEmpty()));
        code.addAll(ask(TRIGGERS, triggers));
        code.addAll(ask(CASCADES, others));
        code.addAll(hiddenCascades());
        for (ServerCode view : ask(VIEWS, !dictionary.views.isEmpty())) {
            // The server qualifies every name in a view, and puts joins in parentheses.
            code.add(new ServerCode(
                    view.when(),
                    view.name(),
                    view.schema(),
                    SqlDescription.of(view.sql().replace('(', ' ')).clauses().tables().stream()
                            .map(table -> "delete from " + table.written() + ";")
                            .collect(joining())));
        }
        return code;
    }

    /** InnoDB's own dictionary also has the foreign keys of tables in which the account has no right. It takes PROCESS. */
    private List<ServerCode> hiddenCascades() throws SQLException {

        try {
            List<ServerCode> code = new ArrayList<>();
            for (ServerCode key : ask(HIDDEN_CASCADES.replace("KEYS", dictionary.ofInnoDb("foreign")), true)) {
                String child = InnoDbDictionary.lower(key.sql());
                boolean here = key.schema().equalsIgnoreCase(database);
                if (!here
                        || dictionary.tables.stream()
                                .noneMatch(table -> table.name().equalsIgnoreCase(child))) {
                    dictionary.unreadable.addAll(here ? Set.of(child) : Set.of());
                    code.add(new ServerCode(
                            key.when(), key.name(), key.schema(), "delete from " + InnoDbDictionary.quote(child)));
                }
            }
            return code;
        } catch (SQLException notShown) {
            return List.of();
        }
    }

    private List<ServerCode> ask(String query, boolean wanted) throws SQLException {
        return wanted ? ServerCode.read(connection, query.replace("?", InnoDbDictionary.literal(database))) : List.of();
    }
}
