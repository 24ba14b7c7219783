package dev.lockstep.testkit.internal.spec;

import dev.lockstep.core.database.Table;
import java.sql.Connection;
import java.util.List;
import java.util.Set;

/** A change to the application that Lockstep can make from between it and the server, for the length of a trial. */
public sealed interface Amendment {
    /** The queries of these shapes lock the rows that they read. */
    record LockedReads(Set<String> shapes) implements Amendment {}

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
