package dev.lockstep.core.database.innodb;

import dev.lockstep.core.database.RowScript;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;

/** An AUTO_INCREMENT moves past an inserted id by itself, so only MariaDB's sequences have to be told. */
record InnoDbScript(Connection connection) implements RowScript {
    @Override
    public String name(Table table) {
        return InnoDbDictionary.quote(table.name());
    }

    @Override
    public String literal(Table.Column column, String text) {
        return column.type() == Table.Type.TEXT || column.type() == Table.Type.WHOLE_SECONDS
                ? "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"
                : InnoDbDictionary.literal(column, text);
    }

    @Override
    public Optional<String> skipIdsTo(long id) throws SQLException {
        return Sql.rows(
                        connection,
                        "select table_name from information_schema.tables where table_schema = database() and table_type = 'SEQUENCE' order by 1")
                .stream()
                .map(sequence -> "setval(" + InnoDbDictionary.quote(sequence.get(0)) + ", " + id + ")")
                .reduce((some, next) -> some + ", " + next)
                .map("do "::concat);
    }
}
