package dev.lockstep.testkit.internal.recording;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toCollection;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.StatementCache;
import dev.lockstep.core.sql.Token;
import dev.lockstep.core.undo.Recovery;
import dev.lockstep.testkit.internal.jdbc.EmbeddedServers;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.session.Endpoint;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.source.RowsSetUp;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.state.RowWarnings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** One database of an application, read through a connection that its tests do not know of. */
public final class RecordedDatabase implements AutoCloseable {
    private static final Set<String> DEFINING = Set.of("create", "alter", "drop", "rename", "do");
    private static final PastRows NO_ROWS = new PastRows(Map.of());

    public final DataSource source;
    public final String key;

    private final Set<String> idTables = ConcurrentHashMap.newKeySet();
    private final StatementCache<Boolean> drawsIds = new StatementCache<>();
    private @Nullable Connection own;
    private @Nullable Dialect dialect;
    private String name = "";

    /** Why it cannot be read at all. */
    private @Nullable String objection;

    private volatile @Nullable Snapshot latest;
    private volatile @Nullable WatchedSession lastUsed;
    private volatile boolean schemaChanged = true;
    private volatile boolean rowsChanged = true;
    private PastRows rows = NO_ROWS;
    private @Nullable PastRows first;

    private RecordedDatabase(DataSource source, String key) {
        this.source = source;
        this.key = key;
    }

    /** Empty if its statements do not come through Lockstep. */
    static Optional<RecordedDatabase> open(DataSource source) throws SQLException {
        try (Connection sample = source.getConnection()) {
            WatchedSession session = WatchedSession.behind(sample).orElse(null);
            if (session == null) {
                return Optional.empty();
            }
            RecordedDatabase database = new RecordedDatabase(source, session.database);
            try {
                database.connect(RaceDatabase.productOf(sample.getMetaData()), session.endpoint);
            } catch (RaceException | DatabaseException e) {
                database.objection = e.getMessage();
            } catch (SQLException e) {
                database.objection =
                        "Lockstep cannot open a connection of its own to " + session.endpoint + ": " + e.getMessage();
            }
            return Optional.of(database);
        }
    }

    /** The tests are not to meet what a scan that was killed has left. */
    private void connect(Dialect product, Endpoint endpoint) throws SQLException {
        Connection connection = endpoint.inUnicode().connect();
        own = connection;
        dialect = product;
        connection.setAutoCommit(true);
        name = requireNonNullElse(connection.getCatalog(), "");
        if (!isThrowaway() && product.schemas().claim(connection, RaceDatabase.lockOf(name))) {
            try (Scope unused = () -> product.schemas().release(connection, RaceDatabase.lockOf(name))) {
                var unusedStore = Recovery.run(() -> product.store(connection, name), RowWarnings::warn);
            }
        }
    }

    public boolean isThrowaway() {
        return EmbeddedServers.has(key);
    }

    void hears(WatchedSession session, SqlDescription sql) {
        Snapshot known = latest;
        lastUsed = session.transaction().isPresent() ? session : lastUsed;
        schemaChanged |= mayChangeTables(sql);
        if (known == null || known.footprint(sql.text()).writes()) {
            rowsChanged = true;
            if (known != null && drawsIds.get(sql.text(), text -> new CallSite().isIdGenerator())) {
                Footprint.targets(sql, known.store()).forEach(table -> idTables.add(table.name()));
            }
        }
    }

    /** Reading the tables anew would wait for the locks of a test's own clean-up, so a truncate or a restarted sequence must not count. */
    private static boolean mayChangeTables(SqlDescription sql) {
        if (!sql.mayBeSeveral() && !DEFINING.contains(sql.verb())) {
            return sql.verb().isEmpty();
        }
        List<Token> tokens = sql.tokens().stream()
                .filter(token -> token.kind() != Token.Kind.COMMENT)
                .toList();
        return sql.ambiguous()
                || IntStream.range(0, tokens.size() - 1)
                        .anyMatch(i -> DEFINING.contains(tokens.get(i).word())
                                && !(tokens.get(i).is("alter")
                                        && tokens.get(i + 1).is("sequence")));
    }

    /** Less the tables of ids. Through a routine or a view, all that it can reach. */
    List<String> writtenBy(SqlDescription sql) {
        Snapshot known = latest;
        if (known == null || sql.fetchesId() || !known.footprint(sql.text()).writes()) {
            return List.of();
        }
        List<Table> named = Footprint.targets(sql, known.store());
        return (named.isEmpty()
                        ? known.footprint(sql.text()).tables().stream()
                        : named.stream().map(Table::name))
                .filter(table -> !idTables.contains(table))
                .toList();
    }

    /** Others than the driver's users can have written since. */
    public void distrust() {
        rowsChanged = true;
    }

    /**
     * As this thread's open transaction sees them, or else as they are committed.
     *
     * @throws RaceException with the reason, if they cannot be read
     */
    public synchronized PastRows now() {
        if (objection != null) {
            throw new RaceException(objection);
        }
        try {
            if (rowsChanged || schemaChanged) {
                read();
            }
            return rows;
        } catch (Snapshot.TooLargeException e) {
            objection = e.getMessage();
            throw new RaceException(String.valueOf(objection));
        } catch (SQLException | DatabaseException e) {
            schemaChanged = true;
            throw new RaceException("the rows before it could not be read: " + e.getMessage());
        }
    }

    private void read() throws SQLException {
        boolean anew = schemaChanged;
        schemaChanged = false;
        // An open transaction can end with no further statement.
        rowsChanged = WatchedSession.transactionsIn(key).findAny().isPresent();
        TableStore store = anew
                ? requireNonNull(dialect).store(requireNonNull(own), name)
                : requireNonNull(latest).store();
        WatchedSession session = Stream.concat(Stream.ofNullable(lastUsed), WatchedSession.to(key).stream())
                .filter(each -> each.transaction()
                        .filter(open -> open.thread == Thread.currentThread())
                        .isPresent())
                .findFirst()
                .orElse(null);
        boolean inTransaction = session != null;
        if (!inTransaction || anew) {
            latest = new Snapshot(store, RaceDatabase.MOST_ROWS);
        }
        Function<String, List<TableStore.Row>> byName = requireNonNull(latest)::rows;
        if (inTransaction) {
            Map<String, List<TableStore.Row>> seen = store.readAsSeenBy(requireNonNull(session).target);
            byName = table -> requireNonNull(seen.get(table));
        }
        rows = PastRows.of(store.tables(), byName, rows);
        first = requireNonNullElse(first, rows);
    }

    /** A table of ids has to go on from where it is, as a sequence does. */
    public PastRows withoutIds(PastRows some) {
        return some.without(idTables);
    }

    public TableUse use(Collection<SqlDescription> statements) {
        Snapshot known = latest;
        return known == null
                ? new TableUse(
                        statements.stream().map(SqlDescription::verb).collect(toCollection(TreeSet::new)),
                        Set.of(),
                        statements.stream().allMatch(sql -> sql.verb().equals("select")) ? Set.of() : Set.of("?"))
                : TableUse.of(statements, known);
    }

    /** The way from the rows that the application started with to these. */
    public RowsSetUp wayTo(PastRows given) {
        return new RowsSetUp(
                requireNonNull(latest).store().script(), withoutIds(requireNonNull(first)), withoutIds(given));
    }

    /** For after the races, which do not give a throwaway database its rows back. */
    public Scope keepRows() {
        distrust();
        PastRows present = withoutIds(now());
        return () -> present.refill(requireNonNull(latest).store(), requireNonNull(own));
    }

    @Override
    public void close() {
        Sql.discard(own);
    }
}
