package dev.lockstep.core.database.innodb;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Adds from the performance schema what MySQL's status text leaves out: the transactions that have only shared locks. */
final class MySqlLockReader extends InnoDbLockReader {
    private static final Pattern FIELD = Pattern.compile("'(?:[^']|'')*+'|[^, ]++");

    /** Whom each session last waited for. */
    private final Map<Long, Set<Long>> waits = new ConcurrentHashMap<>();

    MySqlLockReader(Connection observer, Connection reader, Dialect.Sessions sessions) throws SQLException {
        super(observer, reader, sessions);
    }

    @Override
    public Optional<Wanted> wanted(long session, Predicate<Long> mayHold) throws SQLException {
        Optional<Wanted> listed = super.wanted(session, other -> false);
        Set<Long> holders = sessions.blockers(observer, Set.of(session)).getOrDefault(session, Set.of()).stream()
                .filter(mayHold)
                .collect(toSet());
        waits.put(session, holders);
        return (listed.isPresent() ? listed : sharedLock(session)).map(lock -> lock.heldBy(holders));
    }

    /** Before 8.0.18 the report has only two sides of any circle, and not what the first holds. Of a longer one it would mislead. */
    @Override
    public Optional<Circle> circle(long victim, SQLException error) throws SQLException {
        List<InnoDbLocks.Transaction> sides = InnoDbLocks.lastDeadlock(InnoDbSessions.statusText(observer));
        boolean mayBeLonger = sides.size() == 2
                && sides.get(0).held().isEmpty()
                && waits.entrySet().stream()
                        .anyMatch(wait -> wait.getKey() != sides.get(1).session()
                                && wait.getValue().contains(sides.get(0).session()));
        return mayBeLonger ? Optional.empty() : super.circle(victim, error);
    }

    private Optional<Wanted> sharedLock(long session) throws SQLException {
        List<List<String>> locks = Sql.rows(observer, """
                select object_schema, object_name, index_name, lock_mode, lock_data
                from performance_schema.data_locks join performance_schema.threads using (thread_id)
                where lock_status = 'WAITING' and lock_type = 'RECORD' and processlist_id = %d""".formatted(session));
        if (locks.isEmpty()) {
            return Optional.empty();
        }
        List<String> lock = locks.get(0);
        List<String> columns = columns(lock.get(0), lock.get(1), lock.get(2)).stream()
                .map(column -> column.get(1))
                .toList();
        // The primary key follows the index's own columns.
        String key = FIELD.matcher(lock.get(4))
                .results()
                .limit(columns.size())
                .map(MatchResult::group)
                .collect(joining(", "));
        return Optional.of(new Wanted(
                session,
                lock.get(3).contains("REC_NOT_GAP") ? Kind.ROW : Kind.NEXT_KEY,
                lock.get(1),
                lock.get(2),
                "shared",
                key.isEmpty() ? null : new Key(columns, key),
                Set.of(),
                false));
    }
}
