package dev.lockstep.testkit.internal.spec;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.sql.Connection;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A change to the application that Lockstep can make from between it and the server, for the length of a trial. */
public sealed interface Amendment {
    /**
     * The queries of these shapes lock the rows that they read.
     *
     * @param namesTable whether a join locks its first table alone, as on PostgreSQL, which cannot lock the open side of an outer one
     */
    record LockedReads(Set<String> shapes, boolean namesTable) implements Amendment {
        /** What is added to that query. */
        public String clause(SqlDescription sql) {
            return "FOR UPDATE"
                    + (namesTable && sql.says("join")
                            ? firstTable(sql).map(" OF "::concat).orElse("")
                            : "");
        }

        private static Optional<String> firstTable(SqlDescription sql) {
            return sql.tokens().stream()
                    .dropWhile(token -> !token.is("from"))
                    .takeWhile(token -> !token.word().matches("left|right|inner|cross|full|join|,"))
                    .skip(1)
                    .reduce((earlier, later) -> later)
                    .map(Token::text);
        }
    }

    /** Every transaction of the calls runs at this level of JDBC's. */
    record Isolation(int level) implements Amendment {
        /** As SQL has it. */
        public String name() {
            return switch (level) {
                case Connection.TRANSACTION_SERIALIZABLE -> "serializable";
                case Connection.TRANSACTION_REPEATABLE_READ -> "repeatable read";
                default -> "read committed";
            };
        }
    }

    record UniqueKey(Table table, List<Table.Column> columns) implements Amendment {}
}
