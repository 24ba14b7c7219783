package dev.lockstep.core.database.innodb;

import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

final class MariaDbSchemas extends InnoDbSchemas {

    @Override
    public void create(Connection connection, String schema, String comment) throws SQLException {
        Sql.execute(connection, "create schema " + schema + " character set utf8mb4 comment '" + comment + "'");
    }

    @Override
    public Map<String, String> comments(Connection connection) throws SQLException {
        return Sql.pairs(
                connection,
                "select schema_name, schema_comment from information_schema.schemata where schema_name like 'lockstep%'");
    }

    @Override
    Scope with(Connection connection, List<String> variables) {
        return () -> {};
    }

    @Override
    String prefix(List<String> variables) {
        return "set statement " + String.join(", ", variables) + " for ";
    }

    @Override
    List<String> exactly() {
        return Stream.concat(EXACTLY.stream(), Stream.of("check_constraint_checks = 0"))
                .toList();
    }

    @Override
    List<String> together(List<String> statements) {
        return statements.stream().mapToInt(String::length).sum() > 1 << 16
                ? statements
                : List.of("begin not atomic " + String.join("; ", statements) + "; end");
    }
}
