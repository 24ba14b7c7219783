package dev.lockstep.core.database.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Locks;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/** Reads {@code pg_locks} for a wait, and the error's Detail and Where for a deadlock. */
final class PostgresLocks implements Locks {
    /** One who waits for a row holds the tuple's lock meanwhile, and waits for the holder's transaction. */
    private static final String WANTED = """
            select locktype, mode, relation, '(' || page || ',' || tuple || ')', (classid::bigint << 32) + objid::bigint, objsubid
            from pg_locks where pid = %d and (not granted or locktype = 'tuple') order by locktype = 'tuple' desc""";

    private static final String RELATION = """
            select c.relname, format('%%I.%%I', n.nspname, c.relname),
                   (select string_agg(quote_ident(a.attname), ', ' order by k.position)
                    from pg_index i, unnest(i.indkey) with ordinality k(number, position), pg_attribute a
                    where i.indrelid = c.oid and i.indisprimary and a.attrelid = c.oid and a.attnum = k.number),
                   (select t.relname from pg_index i join pg_class t on t.oid = i.indrelid where i.indexrelid = c.oid)
            from pg_class c join pg_namespace n on n.oid = c.relnamespace where %s""";
    private static final Pattern SIDE =
            Pattern.compile("Process (\\d+) waits for (\\w+) on (\\w+).*; blocked by process (\\d+)");
    private static final Pattern WHERE = Pattern.compile("while (\\w+) [^(\n]*(\\(\\d+,\\d+\\))[^\"\n]*\"(.+)\"");

    private final Connection observer;
    private final Connection reader;
    private final Dialect.Sessions sessions;

    PostgresLocks(Connection observer, Connection reader, Dialect.Sessions sessions) {
        this.observer = observer;
        this.reader = reader;
        this.sessions = sessions;
    }

    @Override
    public Optional<Wanted> wanted(long session, Predicate<Long> mayHold) throws SQLException {
        List<List<String>> locks = Sql.rows(observer, WANTED.formatted(session));
        if (locks.isEmpty()) {
            return Optional.empty();
        }
        List<String> lock = locks.get(0);
        Set<Long> holders = sessions.blockers(observer, Set.of(session)).getOrDefault(session, Set.of());
        List<List<String>> relation =
                lock.get(2).isEmpty() ? List.of() : Sql.rows(observer, RELATION.formatted("c.oid = " + lock.get(2)));
        String table = relation.isEmpty() ? null : relation.get(0).get(0);
        return Optional.of(
                switch (lock.get(0)) {
                    case "tuple" ->
                        new Wanted(
                                session,
                                Kind.ROW,
                                table,
                                null,
                                lock.get(1).contains("Exclusive") ? "exclusive" : "shared",
                                relation.isEmpty() ? null : key(relation.get(0), lock.get(3)),
                                holders,
                                false);
                    case "advisory" ->
                        new Wanted(
                                session,
                                Kind.NAMED,
                                null,
                                null,
                                mode(lock.get(1)),
                                lock.get(5).equals("1") ? new Key(List.of(), lock.get(4)) : null,
                                holders,
                                false);
                    case "relation" ->
                        new Wanted(session, Kind.TABLE, table, null, mode(lock.get(1)), null, holders, false);
                    default -> Wanted.of(session, Kind.TRANSACTION, null, holders);
                });
    }

    /** AccessExclusiveLock is "access exclusive". */
    private static String mode(String name) {
        return name.replaceFirst("Lock$", "")
                .replaceAll("(?<=.)(?=\\p{Lu})", " ")
                .toLowerCase(Locale.ROOT);
    }

    /** The server names a row by its place. Its primary key is known if the reader can see the row. */
    private @Nullable Key key(List<String> relation, String place) throws SQLException {
        String columns = relation.get(2);
        if (columns.isEmpty()) {
            return null;
        }
        try (Statement statement = reader.createStatement()) {
            statement.setQueryTimeout(1);
            ResultSet row = statement.executeQuery(
                    "select " + columns + " from only " + relation.get(1) + " where ctid = '" + place + "'");
            if (!row.next()) {
                return null;
            }
            StringJoiner text = new StringJoiner(", ");
            for (int column = 1; column <= row.getMetaData().getColumnCount(); column++) {
                text.add(
                        row.getObject(column) instanceof Number
                                ? row.getString(column)
                                : "'" + row.getString(column) + "'");
            }
            return new Key(List.of(columns.split(", ", -1)), text.toString());
        } catch (SQLException unreadable) {
            return null;
        } finally {
            // Its own lock on the table must not be in a later step's way.
            if (!reader.getAutoCommit()) {
                reader.rollback();
            }
        }
    }

    @Override
    public Optional<Circle> circle(long victim, SQLException error) throws SQLException {
        // A batch wraps the server's error.
        ServerErrorMessage message = null;
        for (Throwable link : error) {
            message = message == null && link instanceof PSQLException own ? own.getServerErrorMessage() : message;
        }
        String detail = message == null ? "" : requireNonNullElse(message.getDetail(), "");
        String where = message == null ? "" : requireNonNullElse(message.getWhere(), "");
        List<Wanted> sides = new ArrayList<>();
        for (MatchResult side : SIDE.matcher(detail).results().toList()) {
            long session = Long.parseLong(side.group(1));
            Set<Long> holder = Set.of(Long.valueOf(side.group(4)));
            Matcher row = WHERE.matcher(where);
            sides.add(
                    session == victim && row.lookingAt()
                            ? row(session, row, holder)
                            : switch (side.group(3)) {
                                case "relation" -> Wanted.of(session, Kind.TABLE, mode(side.group(2)), holder);
                                case "advisory" -> Wanted.of(session, Kind.NAMED, mode(side.group(2)), holder);
                                default -> Wanted.of(session, Kind.TRANSACTION, null, holder);
                            });
        }
        return sides.isEmpty()
                ? Optional.empty()
                : Optional.of(new Circle(
                        sides,
                        Stream.concat(
                                        detail.lines().map(line -> "Detail: " + line),
                                        where.lines().map(line -> "Where: " + line))
                                .toList()));
    }

    private Wanted row(long session, Matcher where, Set<Long> holder) throws SQLException {
        // The name has no schema. It is in one where the holder has locks.
        List<List<String>> found = Sql.rows(
                observer,
                RELATION.formatted("c.relname = convert_from('\\x"
                        + HexFormat.of().formatHex(where.group(3).getBytes(UTF_8))
                        + "', 'UTF8') and n.oid in (select relnamespace from pg_locks join pg_class h on h.oid = relation where pid in ("
                        + Sql.list(holder) + "))"));
        if (where.group(1).equals("inserting")) {
            return new Wanted(
                    session,
                    Kind.KEY,
                    found.size() == 1 ? found.get(0).get(3) : null,
                    where.group(3),
                    null,
                    null,
                    holder,
                    false);
        }
        return new Wanted(
                session,
                Kind.ROW,
                where.group(3),
                null,
                where.group(1).matches("updating|deleting") ? "exclusive" : null,
                found.size() == 1 ? key(found.get(0), where.group(2)) : null,
                holder,
                false);
    }

    @Override
    public boolean locksWholeTable(String table, Set<String> where) {
        return false;
    }
}
