package dev.lockstep.testkit.internal.recording;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.OperationSink;
import dev.lockstep.testkit.internal.operation.StatementTap;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.stack.CallSite;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * The calls that tests make to one application. It only reads, and nothing that goes wrong in it reaches a test. The races come
 * when the application's tests are over, so they cannot change how one of those ends.
 */
public final class Recording implements StatementTap {
    /** Those whose applications are up. The last is the one that the running test uses. */
    private static final Deque<Recording> OPEN = new ArrayDeque<>();

    private static final Set<String> QUERIES = Set.of("select", "show", "values", "set");

    public final RecordedApplication application;

    /** That of the application's classes. */
    public final ClassLoader loader = Thread.currentThread().getContextClassLoader();

    private final Map<String, String> unseen = new LinkedHashMap<>();
    private volatile List<RecordedDatabase> databases = List.of();
    private boolean connected;
    private Shortlist shortlist = new Shortlist();

    /** Those under way, and the one that ended last, whose tasks can still be at work. */
    private final List<RecordedCall> recent = new CopyOnWriteArrayList<>();

    private @Nullable RunningTest lastTest;
    private volatile boolean paused;

    public Recording(RecordedApplication application) {
        this.application = application;
        StatementTap.ALL.add(this);
        use();
    }

    public static synchronized Optional<Recording> current() {
        return Optional.ofNullable(OPEN.peekLast());
    }

    public static synchronized List<Recording> open() {
        return List.copyOf(OPEN);
    }

    /** The tests that follow are this application's. */
    public void use() {
        synchronized (Recording.class) {
            OPEN.remove(this);
            OPEN.addLast(this);
        }
    }

    /** Reads the rows that the application starts with, unless that has been done. */
    public synchronized void connect() {
        if (connected) {
            return;
        }
        connected = true;
        Map<String, RecordedDatabase> byKey = new LinkedHashMap<>();
        for (DataSource source : application.dataSources()) {
            try {
                RecordedDatabase database = RecordedDatabase.open(source)
                        .orElseThrow(() -> new RaceException(
                                "its connections do not come through Lockstep, as those of an XA data source do not."));
                if (byKey.putIfAbsent(database.key, database) == null) {
                    readStart(database);
                } else {
                    database.close();
                }
            } catch (SQLException | RuntimeException e) {
                cannotSee("calls on " + source.getClass().getSimpleName(), String.valueOf(e.getMessage()));
            }
        }
        databases = List.copyOf(byKey.values());
    }

    private static void readStart(RecordedDatabase database) {
        try {
            var unused = database.now();
        } catch (RaceException toldWithEachCall) {
            // Each call that needs the rows is skipped for it.
        }
    }

    /** Some calls cannot be recorded. */
    public synchronized void cannotSee(String which, String reason) {
        unseen.putIfAbsent(which, reason);
    }

    /** On the thread that is about to make the call, or to serve it. Empty if it is part of a race, or of no test. */
    public Optional<RecordedCall> begin() {
        RunningTest test = RunningTest.current().orElse(null);
        return test == null || paused || OperationSink.CURRENT.get() != null
                ? Optional.empty()
                : Optional.of(begin(test));
    }

    private synchronized RecordedCall begin(RunningTest test) {
        fileEnded();
        RecordedCall call = new RecordedCall(test, application.isInTransaction());
        try {
            connect();
            if (!test.equals(lastTest)) {
                lastTest = test;
                databases.forEach(RecordedDatabase::distrust);
            }
            call.surroundings = application.surroundings();
            call.unflushedBefore = call.inTransaction ? application.unflushed() : Map.of();
            call.unflushed = call.unflushedBefore.isEmpty() ? null : application.copyUnflushed();
            call.rows = new LinkedHashMap<>();
            databases.forEach(database -> call.rows.put(database, database.now()));
        } catch (RuntimeException | LinkageError e) {
            call.objection = reasonOf(e);
        }
        recent.add(call);
        return call;
    }

    public static String reasonOf(Throwable failure) {
        return failure instanceof RaceException || failure instanceof DatabaseException
                ? String.valueOf(failure.getMessage())
                : "Lockstep failed at it: " + failure;
    }

    /** On the same thread, if the call ran in a test's transaction. */
    public void end(RecordedCall call, RecordedCall.Made made) {
        try {
            Map<String, Set<String>> now = call.inTransaction ? application.unflushed() : Map.of();
            call.leftUnflushed = !now.isEmpty();
            call.dirtied = now.entrySet().stream()
                    .filter(kind -> !call.unflushedBefore
                            .getOrDefault(kind.getKey(), Set.of())
                            .containsAll(kind.getValue()))
                    .map(Map.Entry::getKey)
                    .sorted()
                    .toList();
        } catch (RuntimeException | LinkageError unknown) {
            call.leftUnflushed = true;
        }
        call.unflushedBefore = Map.of();
        call.made = made;
    }

    @Override
    public void hears(WatchedSession session, SqlDescription sql) {
        RecordedDatabase database = databaseOf(session).orElse(null);
        if (database != null) {
            database.hears(session, sql);
            senders().forEach(call -> call.sent(database, sql));
        } else if (!QUERIES.contains(sql.verb())) {
            // Another thread can be a job of another application.
            recent.stream()
                    .filter(call ->
                            call.made == null && (call.thread == Thread.currentThread() || !isAnothers(session)))
                    .forEach(call -> call.wroteElsewhere = true);
        }
    }

    private static boolean isAnothers(WatchedSession session) {
        return open().stream().anyMatch(other -> other.databaseOf(session).isPresent());
    }

    @Override
    public void tookEffect(WatchedSession session, SqlDescription sql) {
        databaseOf(session)
                .map(database -> database.writtenBy(sql))
                .filter(tables -> !tables.isEmpty())
                .ifPresent(tables -> senders().forEach(call -> call.changed(tables)));
    }

    private Optional<RecordedDatabase> databaseOf(WatchedSession session) {
        return databases.stream()
                .filter(database -> database.key.equals(session.database))
                .findFirst();
    }

    /** The calls for which this thread can be sending. What a test's own thread sends after its call has ended is the test's. */
    private Stream<RecordedCall> senders() {
        return recent.stream()
                .filter(call ->
                        call.made == null || (call.thread != Thread.currentThread() && !new CallSite().isTest()));
    }

    private void fileEnded() {
        for (RecordedCall call : List.copyOf(recent)) {
            if (call.made != null && recent.remove(call)) {
                call.file();
                shortlist.add(call);
            }
        }
    }

    /**
     * What has been recorded and not taken yet.
     *
     * @param unseen which calls could not be recorded, and why
     */
    public record Batch(Shortlist calls, Map<String, String> unseen, List<RecordedDatabase> databases) {}

    /** Hands the calls to the races, during which nothing is recorded. */
    public void take(Consumer<Batch> races) {
        Batch batch;
        synchronized (this) {
            fileEnded();
            recent.forEach(call -> cannotSee("a call of " + call.test.name(), "it had not ended when the tests did."));
            batch = new Batch(shortlist, new LinkedHashMap<>(unseen), databases);
            shortlist = new Shortlist();
            unseen.clear();
            recent.clear();
        }
        List<Recording> all = open();
        all.forEach(each -> each.paused = true);
        try {
            races.accept(batch);
        } finally {
            all.forEach(each -> each.paused = false);
        }
    }

    public void close() {
        synchronized (Recording.class) {
            OPEN.remove(this);
        }
        StatementTap.ALL.remove(this);
        databases.forEach(RecordedDatabase::close);
    }
}
