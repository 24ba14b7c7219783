package dev.lockstep.core.locks;

import dev.lockstep.core.snapshot.Footprint;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A session of a play, as a lock's story needs it.
 *
 * @param statements those of its open transaction, with their values
 * @param waiting whether the last of them is still waiting
 * @param isolation its JDBC level
 */
public record Party(String name, List<Sent> statements, boolean waiting, int isolation) {
    private static final Pattern LOCKING = Pattern.compile(
            "(?is).*\\b(for\\s+(no\\s+key\\s+|key\\s+)?(update|share)|lock\\s+in\\s+share\\s+mode)\\b.*");

    /** A statement, and the number of its step. */
    public record Sent(int step, String sql) {
        boolean names(String table) {
            return Pattern.compile("(?i)(?<!\\w)" + Pattern.quote(table) + "(?!\\w)")
                    .matcher(sql)
                    .find();
        }

        boolean isPlainRead() {
            return Footprint.verb(sql).equals("select") && !LOCKING.matcher(sql).matches();
        }

        boolean isInsert() {
            return Footprint.verb(sql).matches("insert|replace|merge");
        }

        /** From its first WHERE on, or nothing. */
        String where() {
            String[] parts = sql.split("(?i)\\bwhere\\b", 2);
            return parts.length < 2 ? "" : parts[1];
        }
    }

    Optional<Sent> last() {
        return statements.isEmpty() ? Optional.empty() : Optional.of(statements.get(statements.size() - 1));
    }

    /** Those that can have locked a row of a table. A write can reach any, through a foreign key or a trigger. */
    List<Sent> lockingIn(String table, boolean readsLock) {
        return statements.stream()
                .filter(sent -> !Footprint.verb(sent.sql).matches("set|savepoint|release|rollback|show"))
                .filter(sent -> !Footprint.verb(sent.sql).equals("select")
                        || (sent.names(table)
                                ? readsLock || !sent.isPlainRead()
                                : !sent.sql.matches("(?is).*\\bfrom\\b.*") && !Footprint.fetchesId(sent.sql)))
                .toList();
    }
}
