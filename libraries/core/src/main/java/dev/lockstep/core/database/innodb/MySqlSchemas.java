package dev.lockstep.core.database.innodb;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** MySQL has no comment on a schema, and no {@code SET STATEMENT}. */
final class MySqlSchemas extends InnoDbSchemas {

    /** An empty procedure, whose comment stands for its schema's. */
    static final String MARK = "lockstep_mark";

    @Override
    public void create(Connection connection, String schema, String comment) throws SQLException {
        Sql.execute(connection, "create schema " + schema + " character set utf8mb4");
        Sql.execute(connection, "create procedure " + schema + "." + MARK + "() comment '" + comment + "' begin end");
    }

    @Override
    public Map<String, String> comments(Connection connection) throws SQLException {
        return Sql.pairs(connection, """
                select schema_name, routine_comment from information_schema.schemata
                left join information_schema.routines on routine_schema = schema_name and routine_name = '%s'
                where schema_name like 'lockstep%%'""".formatted(MARK));
    }

    @Override
    Scope with(Connection connection, List<String> variables) throws SQLException {
        List<String> names = variables.stream()
                .map(variable -> variable.replaceFirst(" .*", ""))
                .toList();
        Sql.execute(
                connection,
                "set "
                        + names.stream()
                                .map(name -> "@lockstep_" + name + " = @@" + name + ", ")
                                .collect(joining()) + String.join(", ", variables));
        return () -> Sql.execute(
                connection,
                "set "
                        + names.stream()
                                .map(name -> name + " = @lockstep_" + name)
                                .collect(joining(", ")));
    }

    @Override
    String prefix(List<String> variables) {
        return "";
    }

    /** The information schema would give a day-old counter. */
    @Override
    List<String> exactly() {
        return Stream.concat(EXACTLY.stream(), Stream.of("information_schema_stats_expiry = 0"))
                .toList();
    }
}
