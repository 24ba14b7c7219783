package dev.lockstep.core.database.innodb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Locks;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads InnoDB's status text, which is always fresh. Its lock tables are a cache, and are asked only who of several holds a lock. */
class InnoDbLockReader implements Locks {
    private static final String END_OF_INDEX = HexFormat.of().formatHex("supremum".getBytes(UTF_8));

    /** Two readers of that cache would keep it stale for each other. */
    private static final ReentrantLock CACHE = new ReentrantLock();

    final Connection observer;
    private final Connection reader;
    final Dialect.Sessions sessions;
    private final long firstId;

    /** For each table that a lock was wanted in: index, column, type and position, in the order of each index. */
    private final Map<String, List<List<String>>> indexes = new ConcurrentHashMap<>();

    /** The tables whose dictionary this account can read. Of others, no index is known, which is not to say that there is none. */
    private final Set<String> readable = ConcurrentHashMap.newKeySet();

    InnoDbLockReader(Connection observer, Connection reader, Dialect.Sessions sessions) throws SQLException {
        this.observer = observer;
        this.reader = reader;
        this.sessions = sessions;
        this.firstId = InnoDbLocks.nextId(status());
    }

    private String status() throws SQLException {
        return InnoDbSessions.statusText(observer);
    }

    @Override
    public Optional<Wanted> wanted(long session, Predicate<Long> mayHold) throws SQLException {
        List<InnoDbLocks.Transaction> open = InnoDbLocks.open(status());
        Optional<InnoDbLocks.Entry> entry = open.stream()
                .filter(each -> each.session() == session)
                .findFirst()
                .flatMap(InnoDbLocks.Transaction::wanted);
        if (entry.isEmpty()) {
            return outsideInnoDb(session);
        }
        Set<Long> holders = open.stream()
                .filter(InnoDbLocks.Transaction::holdsLocks)
                .map(InnoDbLocks.Transaction::session)
                .filter(other -> other != session && mayHold.test(other))
                .collect(Collectors.toCollection(HashSet::new));
        if (holders.size() > 1) {
            CACHE.lock();
            try {
                holders.retainAll(sessions.blockers(observer, Set.of(session)).getOrDefault(session, Set.of()));
            } finally {
                CACHE.unlock();
            }
        }
        return Optional.of(wanted(session, entry.get(), holders, false));
    }

    private Optional<Wanted> outsideInnoDb(long session) throws SQLException {
        return Sql.rows(observer, "select state from information_schema.processlist where id = " + session).stream()
                .map(row -> row.get(0))
                .filter(state -> state.endsWith(" lock"))
                .map(state -> Wanted.of(
                        session,
                        state.equals("User lock")
                                ? Kind.NAMED
                                : state.contains("metadata") ? Kind.METADATA : Kind.TABLE,
                        null,
                        Set.of()))
                .findFirst();
    }

    @Override
    public Optional<Circle> circle(long victim, SQLException error) throws SQLException {
        List<InnoDbLocks.Transaction> sides = InnoDbLocks.lastDeadlock(status());
        // The same connection may have had the last deadlock in an earlier play.
        if (sides.stream().noneMatch(side -> side.session() == victim)
                || sides.stream().noneMatch(side -> side.id().matches("\\d+") && Long.parseLong(side.id()) >= firstId)
                || sides.stream().anyMatch(side -> side.wanted().isEmpty())) {
            return Optional.empty();
        }
        List<Wanted> wanted = new ArrayList<>();
        for (InnoDbLocks.Transaction side : sides) {
            InnoDbLocks.Entry entry = side.wanted().orElseThrow();
            // MariaDB lists what stands in each side's way, and MySQL what each side holds.
            List<InnoDbLocks.Entry> others = Stream.concat(
                            side.conflicts().stream(),
                            sides.stream()
                                    .flatMap(other -> other.held().stream())
                                    .filter(entry::isOfSameRow))
                    .filter(lock -> !lock.transaction().equals(entry.transaction()))
                    .toList();
            Set<Long> holders = sides.stream()
                    .filter(other -> other.session() != side.session())
                    .filter(other -> sides.size() == 2
                            || others.stream()
                                    .anyMatch(lock -> lock.transaction()
                                            .equals(other.wanted().orElseThrow().transaction())))
                    .map(InnoDbLocks.Transaction::session)
                    .collect(toSet());
            List<String> granted = others.stream()
                    .filter(InnoDbLocks.Entry::isGranted)
                    .map(InnoDbLocks.Entry::mode)
                    .distinct()
                    .toList();
            wanted.add(wanted(side.session(), entry, holders, granted.equals(List.of("S"))));
        }
        return Optional.of(new Circle(wanted, List.of()));
    }

    private Wanted wanted(long session, InnoDbLocks.Entry entry, Set<Long> holders, boolean heldShared)
            throws SQLException {
        String mode = switch (entry.mode()) {
            case "X" -> "exclusive";
            case "S" -> "shared";
            default -> entry.mode();
        };
        if (entry.index() == null) {
            return new Wanted(session, Kind.TABLE, entry.table(), null, mode, null, holders, heldShared);
        }
        Kind kind = entry.flags().contains("insert intention")
                ? Kind.GAP
                : entry.flags().contains("rec but not gap") ? Kind.ROW : Kind.NEXT_KEY;
        return new Wanted(
                session, kind, entry.table(), entry.index(), mode, key(entry, entry.index()), holders, heldShared);
    }

    /** Index, column, type and position of each column of an index. */
    List<List<String>> columns(String schema, String table, String index) throws SQLException {
        if (!indexes.containsKey(table)) {
            String own = "table_schema = " + InnoDbDictionary.literal(schema) + " and table_name = "
                    + InnoDbDictionary.literal(table);
            Map<String, String> types =
                    Sql.pairs(reader, "select column_name, column_type from information_schema.columns where " + own);
            indexes.put(
                    table,
                    Sql.rows(
                                    reader,
                                    "select index_name, column_name, seq_in_index from information_schema.statistics where "
                                            + own + " order by 1, 3")
                            .stream()
                            .map(row -> List.of(row.get(0), row.get(1), types.getOrDefault(row.get(1), ""), row.get(2)))
                            .toList());
            readable.addAll(types.isEmpty() ? List.of() : List.of(table));
            if (!reader.getAutoCommit()) {
                // MySQL's dictionary is in InnoDB, so this has taken a snapshot, in which the play's commits would be
                // missing.
                Sql.execute(reader, "commit");
            }
        }
        return requireNonNull(indexes.get(table)).stream()
                .filter(row -> row.get(0).equals(index))
                .toList();
    }

    private @Nullable Key key(InnoDbLocks.Entry entry, String index) throws SQLException {
        List<List<String>> columns = columns(entry.schema(), entry.table(), index);
        List<String> names = columns.stream().map(row -> row.get(1)).toList();
        if (entry.fields().size() == 1 && END_OF_INDEX.equals(entry.fields().get(0))) {
            return new Key(names, null);
        }
        return columns.isEmpty() || columns.size() > entry.fields().size()
                ? null
                : new Key(
                        names,
                        IntStream.range(0, columns.size())
                                .mapToObj(i -> InnoDbLocks.value(
                                        entry.fields().get(i), columns.get(i).get(2)))
                                .collect(joining(", ")));
    }

    @Override
    public boolean locksWholeTable(String table, Set<String> where) {
        return readable.contains(table)
                && requireNonNull(indexes.get(table)).stream()
                        .filter(row -> row.get(3).equals("1"))
                        .noneMatch(row -> where.contains(InnoDbDictionary.lower(row.get(1))));
    }
}
