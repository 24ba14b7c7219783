package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.jdbc.BatchForm;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.StatementCache;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.operation.GivenTask;
import dev.lockstep.testkit.internal.operation.Operation;
import dev.lockstep.testkit.internal.operation.OperationSink;
import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import dev.lockstep.testkit.internal.session.DeadSessions;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * While a race runs, every operation of the JVM comes here, and is found an owner: a call, the test itself, a pool, a test
 * that runs beside it, or a background thread.
 */
public final class StatementRouter implements OperationSink, AutoCloseable {

    /** Whether a statement is one of the application's, or housekeeping that only some plays happen to do. */
    private enum Role {
        APPLICATION,
        POOL,
        ID_GENERATOR
    }

    private final RaceDatabase database;
    final Notes notes;
    private final Thread raceThread = Thread.currentThread();
    private final CountDownLatch over = new CountDownLatch(1);
    private final CompletableFuture<Snapshot> snapshot = new CompletableFuture<>();
    private final StatementCache<Role> roles = new StatementCache<>();

    private final BackgroundThreads background;
    private volatile @Nullable CallDispatcher play;
    private volatile @Nullable Amending amending;
    private volatile boolean inHook;
    private final Set<Thread> atOwnWork = ConcurrentHashMap.newKeySet();
    private volatile @Nullable String intrusion;

    public StatementRouter(RaceDatabase database, CallThreads threads, Notes notes) {
        this.background = threads.background;
        this.database = database;
        this.notes = notes;
    }

    /** From now on statements come here, and other tests' stop. Then it copies the rows. */
    public void open() throws SQLException {
        CURRENT.set(this);
        // Outside a race a statement can change the level unseen.
        WatchedSession.to(database.key).forEach(WatchedSession::forgetIsolation);
        snapshot.complete(database.copyRows(notes));
    }

    /** Until the scope is closed, this holds for what the calls send. */
    public Scope amend(Amendment amendment) {
        Amending trial = new Amending(amendment, database);
        amending = trial;
        return () -> {
            amending = null;
            trial.close();
        };
    }

    @Override
    public Optional<String> amended(WatchedSession session, SqlDescription sql) {
        Amending trial = amending;
        return trial == null || play == null || !session.database.equals(database.key)
                ? Optional.empty()
                : trial.textFor(sql);
    }

    void playing(@Nullable CallDispatcher dispatcher) {
        play = dispatcher;
    }

    /** While the test's own code runs between plays, it can have other threads write for it. */
    void inHook(boolean running) {
        inHook = running;
    }

    /** What the kit does to the application's caches is no operation of the worker on whose thread it happens. */
    void asKit(Runnable work) {
        atOwnWork.add(Thread.currentThread());
        try {
            work.run();
        } finally {
            atOwnWork.remove(Thread.currentThread());
        }
    }

    public void requireUndisturbed() {
        String message = intrusion;
        if (message != null) {
            throw new RaceException(message);
        }
    }

    @Override
    public BatchForm formOf(WatchedSession session, List<SentStatement> entries, Optional<BatchForm> drivers) {
        CallDispatcher dispatcher = play;
        if (dispatcher == null || !session.database.equals(database.key)) {
            return BatchForm.WHOLE;
        }
        if (session.autoCommits() && database.dialect.sessions().batchIsAtomic()) {
            notes.add("A batch under auto-commit is one transaction here, and was played as one statement.");
            return BatchForm.WHOLE;
        }
        if (drivers.filter(form -> form != BatchForm.WHOLE).isPresent()) {
            return drivers.get();
        }
        boolean asked = dispatcher
                .owners
                .mover()
                .filter(call -> dispatcher.chooser.interrupts(call.index, entries.size()))
                .isPresent();
        if (asked || (drivers.isPresent() && dispatcher.lessons.splitsMergedBatches)) {
            return BatchForm.UNCOUNTED;
        }
        dispatcher.lessons.metMergedBatch |= drivers.isPresent();
        notes.add((drivers.isPresent()
                        ? "The driver merges this batch into one statement, so its entries were played apart only to look for a deadlock: "
                        : "This batch was played as one statement, because it cannot be sent again entry by entry just as its driver would: ")
                + entries.get(0).description().shape());
        return BatchForm.WHOLE;
    }

    /** What goes through the driver's own interfaces cannot be scheduled, but it can be noticed and undone. */
    @Override
    public void unwrapped(WatchedSession session) throws SQLException {
        if (play == null || !session.database.equals(database.key)) {
            return;
        }
        // It may not have sent anything that made it known.
        database.undo().enlist(session.target, session.id(database.dialect));
        if (database.undo().distrustStatements()) {
            notes.add("A connection was unwrapped to the driver's own. Statements sent on that are not scheduled.");
        }
    }

    @Override
    public @Nullable Object perform(Operation operation) throws SQLException {
        CallDispatcher dispatcher = play;
        CallSite site = new CallSite();
        if (!operation.session().database.equals(database.key)) {
            if (dispatcher != null
                    && dispatcher.owners.mayWorkForCall(site)
                    && operation.kind() == TraceEvent.Kind.STATEMENT) {
                dispatcher.sender.requireRestorable(
                        operation, snapshot.join().footprint(operation.sql().text()));
            }
            return operation.call().proceed();
        }
        if (Thread.currentThread() == raceThread) {
            return unscheduled(operation);
        }
        Role role = snapshot.isDone() && operation.kind() == TraceEvent.Kind.STATEMENT
                ? roleOf(operation.sql(), site)
                : Role.APPLICATION;
        if (role == Role.POOL || isEviction(operation, site)) {
            return operation.call().proceed();
        }
        CallState call = dispatcher == null ? null : dispatcher.owners.claim(operation.session(), site);
        Amending trial = amending;
        if (call != null && trial != null && !operation.kind().endsTransaction()) {
            trial.beforeStatement(operation.session());
        }
        return call == null
                ? fromElsewhere(operation, site)
                : requireNonNull(dispatcher).sender.send(call, operation, site, role == Role.ID_GENERATOR);
    }

    /**
     * After some errors a pool takes a connection from its borrower, and closes it on a thread of its own. The call goes on meanwhile,
     * and may have ended, so that is none of its steps.
     */
    private static boolean isEviction(Operation operation, CallSite site) {
        return operation.kind() == TraceEvent.Kind.CLOSE
                && site.userFrame().isEmpty()
                && operation
                        .session()
                        .transaction()
                        .filter(open -> open.thread == Thread.currentThread())
                        .isEmpty();
    }

    /** The worker that this thread is, for an operation outside the database. */
    private @Nullable CallState claim(@Nullable CallDispatcher dispatcher, CallSite site, String doing) {
        Thread thread = Thread.currentThread();
        // What a framework does for itself, as when it passes a request on to a pool, is nobody's.
        if (thread == raceThread
                || atOwnWork.contains(thread)
                || (!(dispatcher != null && dispatcher.owners.isWorkers()) && !site.isUsersDoing())) {
            return null;
        }
        CallState call = dispatcher == null ? null : dispatcher.owners.claim(null, site);
        if (call == null && isBesideCalls(site)) {
            notes.uncontrolled(thread, doing, site);
        }
        return call;
    }

    /** For a thread that works for no call: whether it is the application's, and works during the race. */
    private boolean isBesideCalls(CallSite site) {
        return snapshot.isDone() && !inHook && !site.isTest() && !(Thread.currentThread() instanceof WorkerThread);
    }

    @Override
    public @Nullable Object share(OutsideOperation.SharedCall use, OutsideOperation.Body body) throws Throwable {
        CallDispatcher dispatcher = play;
        CallSite site = new CallSite();
        CallState call = claim(dispatcher, site, "called " + use.shape());
        return call == null
                ? body.proceed()
                : requireNonNull(dispatcher).outside.share(call, use, body, site);
    }

    @Override
    public void effect(OutsideOperation.Irreversible effect) {
        CallDispatcher dispatcher = play;
        CallSite site = new CallSite();
        CallState call = claim(dispatcher, site, "had " + effect.shape());
        if (call != null) {
            requireNonNull(dispatcher).outside.effect(call, effect, site);
        }
    }

    @Override
    public boolean give(GivenTask task) {
        CallDispatcher dispatcher = play;
        CallSite site = new CallSite();
        CallState call = TaskDesk.isHandingOver() ? null : claim(dispatcher, site, "gave a task to an executor");
        if (call != null) {
            requireNonNull(dispatcher).outside.give(call, task, site);
        }
        return call != null;
    }

    @Override
    public boolean taskThrew(Throwable thrown) {
        CallDispatcher dispatcher = play;
        return dispatcher != null && dispatcher.tasks.threw(thrown);
    }

    @Override
    public void usesDead(WatchedSession session) throws SQLException {
        CallDispatcher dispatcher = play;
        if (dispatcher != null && !new CallSite().isGettingConnection()) {
            dispatcher
                    .owners
                    .mover()
                    .filter(call -> call.phase == CallState.Phase.MOVING && !call.heldByKit)
                    .ifPresent(call -> dispatcher.faults.usesDead(call, session));
        }
        if (!session.target.isClosed()) {
            try {
                throw DeadSessions.failureOf(session);
            } catch (RaceException reconnects) {
                throw refuse(String.valueOf(reconnects.getMessage()));
            }
        }
    }

    @Override
    public void requestBegins() {
        CallDispatcher dispatcher = play;
        if (dispatcher != null) {
            dispatcher.owners.requestBegins();
        }
    }

    /** By the first stack that sends each text, because resolving a stack costs as much as a statement. */
    private Role roleOf(SqlDescription sql, CallSite site) {
        return roles.get(sql.text(), text -> {
            Snapshot rows = snapshot.join();

            if (site.isIdGenerator() || sql.fetchesId()) {
                database.undo()
                        .leaveAlone(Footprint.targets(sql, rows.store()).stream()
                                .map(Table::name)
                                .toList());
                return Role.ID_GENERATOR;
            }
            List<Table> named = Footprint.named(sql, rows.store());
            if (!named.isEmpty()) {
                return named.stream().map(Table::name).allMatch(database.undo().leftAlone()::contains)
                        ? Role.ID_GENERATOR
                        : Role.APPLICATION;
            }
            return site.isGettingConnection() ? Role.POOL : Role.APPLICATION;
        });
    }

    private @Nullable Object fromElsewhere(Operation operation, CallSite site) throws SQLException {
        if (site.isTest() && operation.session().transaction().isEmpty()) {
            try {
                over.await();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new SQLException("interrupted while another test's race had the database", e);
            }
            // The next race may have begun.
            return OperationSink.send(operation);
        }
        Snapshot rows = snapshot.getNow(null);
        if (rows == null) {
            return operation.call().proceed();
        }
        Footprint footprint = rows.footprint(operation.sql().text());
        boolean wanted = inHook && !site.isPeriodicJob();
        boolean stranger = !wanted && background.isStranger(site);
        boolean uncontrolled = isBesideCalls(site)
                && (!stranger || site.mayRunOnce())
                && operation.kind() == TraceEvent.Kind.STATEMENT;
        if (uncontrolled) {
            notes.uncontrolled(Thread.currentThread(), "sent a statement for no call", site);
        }
        Object result;
        try (Scope unused =
                stranger && footprint.writes() ? database.undo().asAnother(operation.session().target) : Scope.NONE) {
            result = stranger ? operation.call().proceed() : unscheduled(operation);
        }
        String thread = "the thread '" + Thread.currentThread().getName() + "'";
        boolean matters = footprint.tables().stream().anyMatch(database.undo()::matters);
        if (Thread.currentThread() instanceof WorkerThread) {
            // Another thread has its call, and has been named for that.
            return result;
        }
        if (!wanted && matters && operation.changed(result).orElse(1) > 0) {
            intrusion = "a background thread makes the orders unrepeatable: " + thread
                    + " is none of the calls, and wrote during the race:\n  "
                    + operation.sql().shape()
                    + site.userFrame()
                            .map(frame -> "\n  " + CallSite.link(frame))
                            .orElse("")
                    + (stranger
                            ? "\nSwitch such jobs off in this test, or leave their tables out with .ignore(table)."
                            : "");
        } else if (stranger && play != null) {
            notes.add("Statements of " + thread + " belong to no call, and were not scheduled.");
        }
        return result;
    }

    /** What the application writes outside the calls is put back as well. */
    private @Nullable Object unscheduled(Operation operation) throws SQLException {
        Optional<String> objection =
                operation.kind() == TraceEvent.Kind.STATEMENT ? database.guard().prepare(operation) : Optional.empty();
        if (objection.isPresent()) {
            throw refuse("the test can write to " + objection.get() + ".");
        }
        return database.guard().send(operation, operation.call());
    }

    @Override
    public SQLException refuse(String reason) {
        intrusion = reason;
        return new SQLException(reason);
    }

    @Override
    public void close() {
        CURRENT.set(null);
        over.countDown();
    }
}
