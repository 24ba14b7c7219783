package dev.lockstep.core.database.innodb;

import static dev.lockstep.core.database.innodb.InnoDbDictionary.literal;

import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** A trigger, with all that it takes to make it again as it was. */
record InnoDbTrigger(String table, String name, String sqlMode, String charset, String collation, String definition) {
    private static final String GUARD = " if " + InnoDbWork.UNDOING + " is null then ";

    boolean isGuarded() {
        return definition.contains(GUARD);
    }

    /** The same for everyone but the session that puts rows back. */
    InnoDbTrigger guarded() throws SQLException {
        List<Token> tokens = SqlDescription.of(definition).tokens();
        for (int i = 2; i + 1 < tokens.size(); i++) {
            if (tokens.get(i - 2).is("for")
                    && tokens.get(i - 1).is("each")
                    && tokens.get(i).is("row")) {
                int body = tokens.get(i).end();
                return as(definition.substring(0, body) + GUARD + definition.substring(body) + "\n; end if");
            }
        }
        throw new SQLException("its definition cannot be read");
    }

    InnoDbTrigger as(String other) {
        return new InnoDbTrigger(table, name, sqlMode, charset, collation, other);
    }

    /** The server takes the mode and the character sets from the session. */
    void create(Connection connection) throws SQLException {
        boolean unicode = charset.startsWith("utf8");
        if (!unicode && definition.chars().anyMatch(c -> c > 127)) {
            throw new SQLException("it has text that is not ASCII, and was made by a client in " + charset);
        }
        String settings =
                "set @lockstep_mode = @@sql_mode, @lockstep_client = @@character_set_client, @lockstep_collation = @@collation_connection, sql_mode = "
                        + literal(sqlMode) + ", character_set_client = " + literal(charset)
                        + ", collation_connection = " + literal(collation);
        String reset =
                "set sql_mode = @lockstep_mode, character_set_client = @lockstep_client, collation_connection = @lockstep_collation";
        if (connection.getMetaData().getDatabaseProductVersion().contains("MariaDB")) {
            // In one statement, since its driver hangs up on a session that it finds in another character set.
            Sql.verbatim(connection, "set @lockstep_trigger = " + literal(definition));
            Sql.verbatim(
                    connection,
                    "begin not atomic declare exit handler for sqlexception begin " + reset + "; resignal; end; "
                            + settings + "; execute immediate @lockstep_trigger; " + reset + "; end");
            return;
        }
        Sql.execute(connection, settings);
        try (Scope unused = () -> Sql.execute(connection, reset)) {
            Sql.verbatim(connection, definition);
        }
    }
}
