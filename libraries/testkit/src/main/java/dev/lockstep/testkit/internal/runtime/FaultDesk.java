package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.jdbc.InterceptedConnection;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.core.search.Choice;
import dev.lockstep.testkit.internal.fault.PoolCleaner;
import dev.lockstep.testkit.internal.fault.ProcessDied;
import dev.lockstep.testkit.internal.fault.Strikes;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.spec.FaultPlan;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.Wait;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Offers the faults of one execution to the search, and has those strike that it chooses. A process is a call with its tasks. */
final class FaultDesk {
    /** How long nothing is chosen after a dead worker has been woken. */
    private static final Duration TO_WAKE = Duration.ofSeconds(1);

    private interface Blow<T> {
        T deal() throws SQLException;
    }

    final FaultPlan plan;
    private final RaceDatabase database;
    private final Roster roster;
    private final Scheduler scheduler;
    private final TraceRecorder recorder;
    private final CallEffects effects;
    private final FaultPoints points;
    private final Strikes strikes;
    private final PoolCleaner pool;
    private final Map<WatchedSession, CallState> lastUsers = new ConcurrentHashMap<>();

    /** The sessions that have been killed and may be in the pool, each with its call. */
    private final Map<WatchedSession, Integer> killed = new ConcurrentHashMap<>();

    /** The calls whose present attempt has met a fault. */
    private final Set<Integer> struck = ConcurrentHashMap.newKeySet();

    private final Map<CallState, Long> woken = new HashMap<>();
    private int chosen;
    private volatile boolean anyCrash;

    FaultDesk(
            RaceSpec spec,
            FaultPlan plan,
            RaceDatabase database,
            Roster roster,
            Scheduler scheduler,
            TraceRecorder recorder,
            CallEffects effects,
            Notes notes) {
        this.plan = plan;
        this.database = database;
        this.roster = roster;
        this.scheduler = scheduler;
        this.recorder = recorder;
        this.effects = effects;
        this.points = new FaultPoints(database, spec.everyOrder() || spec.only() != null);
        this.strikes = new Strikes(database);
        this.pool = new PoolCleaner(spec.dataSource(), notes);
    }

    /** The plain move of each of these workers, and then the faults that can strike them. */
    List<Choice> choices(List<Integer> able) {
        Stream<Choice> faults = able.stream()
                .map(roster.all::get)
                .filter(call -> chosen < plan.most() && call.phase == CallState.Phase.PAUSED)
                .flatMap(call -> plan.kinds().stream()
                        .filter(fault -> points.canStrike(fault, call))
                        .map(fault -> fault.strikes(call.index)));
        return Stream.concat(able.stream().map(Choice::of), faults).toList();
    }

    void chosen(CallState call, Choice choice) {
        call.fault = FaultKind.of(choice).orElse(null);
        chosen += call.fault == null ? 0 : 1;
        call.hasPublished |= plan.any() && call.hasBegun() && FaultPoints.publishes(call);
    }

    void uses(CallState call, WatchedSession session) {
        if (plan.any()) {
            lastUsers.put(session, call);
        }
    }

    /** On the thread of a worker that has got its turn: the fault of this move, if its process lives through that. */
    @Nullable
    FaultKind take(CallState call, CallSite site) {
        FaultKind fault = call.fault;
        call.fault = null;
        if (fault != null) {
            struck.add(roster.workers.root(call.index));
        }
        if (fault == FaultKind.CRASH) {
            crash(call, site);
        }
        requireAlive(call);
        return fault;
    }

    static void requireAlive(CallState call) {
        if (call.crashed) {
            throw new ProcessDied();
        }
    }

    private void record(CallState call, FaultKind fault, String detail, CallSite site) {
        recorder.happens(number -> new TraceEvent.Struck(number, call.index, fault, detail, site));
    }

    /** For a fault that comes before its statement. Gives what is left to be done in the place of that. */
    InterceptedConnection.Call forestall(CallState call, PendingStep step, FaultKind fault) throws SQLException {
        WatchedSession session = step.operation.session();
        record(call, fault, "", step.site);
        if (fault == FaultKind.ABORT) {
            effects.aborts(session);
            SQLException error = deal(call, () -> strikes.abort(step.operation));
            return () -> {
                throw error;
            };
        }
        dies(session, call);
        return deal(call, () -> strikes.disconnect(step.operation));
    }

    /** For a step that has been done. Gives what its sender gets in the place of the reply. */
    SQLException loseReply(CallState call, PendingStep step) throws SQLException {
        dies(step.operation.session(), call);
        SQLException silence = deal(call, () -> strikes.loseReply(step.operation));
        record(call, FaultKind.COMMIT_REPLY_LOST, CallOutcome.Threw.firstLine(silence), step.site);
        return silence;
    }

    private void dies(WatchedSession session, CallState user) {
        effects.dies(session);
        killed.put(session, roster.workers.root(user.index));
    }

    /** The application would take a failure of the kit's own work for the fault. */
    private <T> T deal(CallState call, Blow<T> blow) throws SQLException {
        call.heldByKit = true;
        try {
            return blow.deal();
        } catch (SQLException e) {
            scheduler.abort(RaceDatabase.failure(e));
            throw e;
        } catch (RaceException refusal) {
            scheduler.abort(refusal);
            throw new SQLException(refusal.getMessage());
        } finally {
            call.heldByKit = false;
        }
    }

    private void crash(CallState call, CallSite site) {
        PendingStep step = call.step;
        record(
                call,
                FaultKind.CRASH,
                step == null
                        ? requireNonNull(call.outside).shape()
                        : step.operation.kind() == TraceEvent.Kind.COMMIT ? "the commit" : "its next statement",
                site);
        anyCrash = true;
        List<CallState> process = roster.all.stream()
                .filter(worker -> roster.workers.root(worker.index) == roster.workers.root(call.index))
                .toList();
        for (CallState worker : process) {
            worker.crashed = worker.phase != CallState.Phase.DONE;
            if (worker != call) {
                effects.stops(worker.index);
            }
        }
        try {
            var unused = deal(call, () -> {
                endSessionsOf(process);
                return process;
            });
        } catch (SQLException reported) {
            // The execution ends with it.
        }
    }

    /** A session with no work open may be back in the pool, where its next borrower would get it dead. So it only loses its locks. */
    private void endSessionsOf(List<CallState> process) throws SQLException {
        Map<WatchedSession, CallState> working = new LinkedHashMap<>();
        // Those that wait go first, or the end of another could let them commit.
        for (CallState worker : process.stream()
                .sorted(Comparator.comparing(each -> each.inFlight == null))
                .toList()) {
            PendingStep step = worker.step;
            if (worker.crashed && step != null && (worker.inFlight != null || worker.awaitsCommit)) {
                working.put(step.operation.session(), worker);
            }
        }
        List<WatchedSession> used = lastUsers.keySet().stream()
                .filter(session -> process.contains(lastUsers.get(session)) && session.isOpen() && !session.isDead())
                .toList();
        used.stream()
                .filter(session -> session.transaction().isPresent())
                .forEach(session -> working.putIfAbsent(session, lastUsers.get(session)));
        for (Map.Entry<WatchedSession, CallState> session : working.entrySet()) {
            dies(session.getKey(), session.getValue());
            strikes.killWithProcess(session.getKey());
        }
        for (WatchedSession session : used) {
            if (!session.isDead()) {
                effects.dies(session);
                database.dialect.sessions().releaseLocks(session.target);
            }
        }
    }

    /** A worker of a dead process that stands at a point of choice. It has none. */
    Optional<CallState> unwinding() {
        return roster.all.stream()
                .filter(call -> call.crashed
                        && (call.phase == CallState.Phase.PAUSED || call.phase == CallState.Phase.UNSTARTED))
                .findFirst();
    }

    /** Interrupts the workers of dead processes that wait for tasks which will not come, and tells whether one is still waking. */
    boolean wakesAny() {
        boolean any = false;
        for (CallState call : roster.all) {
            Wait wait = call.wait;
            Thread thread = call.acting;
            if (call.crashed
                    && thread != null
                    && wait != null
                    && (wait.kind() == Wait.Kind.TASK || wait.kind() == Wait.Kind.SIGNAL)) {
                if (woken.putIfAbsent(call, System.nanoTime()) == null) {
                    thread.interrupt();
                }
                any |= System.nanoTime() - requireNonNull(woken.get(call)) < TO_WAKE.toNanos();
            }
        }
        return any;
    }

    boolean anyCrash() {
        return anyCrash;
    }

    /** Whether the call's attempt has met a fault. That is forgotten for the next, whose connections are all alive. */
    boolean endAttempt(CallState call) {
        List<WatchedSession> own = killed.keySet().stream()
                .filter(session -> Objects.equals(killed.get(session), call.index))
                .toList();
        if (plan.retry() && PoolCleaner.staysOpen(own)) {
            call.heldByKit = true;
            try {
                pool.clean(own);
            } finally {
                call.heldByKit = false;
            }
            own.forEach(killed::remove);
        }
        return struck.remove(call.index);
    }

    /** The process under which a session died may try it again, as it would in production. */
    void usesDead(CallState call, WatchedSession session) {
        if (!Objects.equals(killed.get(session), roster.workers.root(call.index))) {
            scheduler.abort(new RaceException(PoolCleaner.KEEPS_DEAD));
        }
    }

    /** When the execution is over. */
    void cleanPool() {
        if (!killed.isEmpty()) {
            pool.clean(killed.keySet());
        }
    }
}
