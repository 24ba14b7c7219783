package dev.lockstep.core.locks;

import dev.lockstep.core.sql.SqlDescription;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * A session of an execution, as a lock's story needs it.
 *
 * @param statements those of its open transaction, with their values
 * @param waiting whether the last of them is still waiting
 * @param readsLock whether its plain reads take locks
 */
record SessionHistory(String name, List<Sent> statements, boolean waiting, boolean readsLock) {
    /** A statement, with the number of its step, and its place among all that the execution has sent. */
    record Sent(int step, long place, SqlDescription sql) {
        boolean names(String table) {
            return sql.words().contains(table.toLowerCase(Locale.ROOT));
        }

        boolean isInsert() {
            return sql.verb().matches("insert|replace|merge");
        }
    }

    Optional<Sent> last() {
        return statements.isEmpty() ? Optional.empty() : Optional.of(statements.get(statements.size() - 1));
    }

    /** Those that can have locked a row of a table. A write can reach any, through a foreign key or a trigger. */
    List<Sent> lockingIn(String table) {
        return statements.stream()
                .filter(sent -> !sent.sql.verb().matches("set|savepoint|release|rollback|show"))
                .filter(sent -> !sent.sql.verb().equals("select")
                        || (sent.names(table)
                                ? readsLock || sent.sql.locking() != SqlDescription.Locking.NONE
                                : !sent.sql.says("from") && !sent.sql.fetchesId()))
                .toList();
    }
}
