package dev.lockstep.testkit;

import dev.lockstep.core.schedule.ProbePace;
import dev.lockstep.core.snapshot.Snapshot;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** What the plays of one race share. */
final class RaceContext implements AutoCloseable {
    private static final int MOST_SHAPES = 5_000;

    private final RacePlan plan;
    private final RaceDatabase database;
    private final StatementRouter router;
    private final Snapshot snapshot;
    private final Notes notes;
    private final TimeBudget clock;
    private final CallThreads threads;
    private final ProbePace pace = new ProbePace();
    private final Set<Long> idleThreads = JavaWaits.idleThreads();
    private final BackgroundThreads background = new BackgroundThreads();
    private final Map<String, String> shapes = new ConcurrentHashMap<>();
    private final Map<String, Optional<String>> objections = new ConcurrentHashMap<>();

    RaceContext(RacePlan plan, RaceDatabase database, StatementRouter router, Snapshot snapshot, Notes notes) {
        this.plan = plan;
        this.database = database;
        this.router = router;
        this.snapshot = snapshot;
        this.notes = notes;
        this.clock = new TimeBudget(plan.timeLimit);
        this.threads = new CallThreads(plan.names());
    }

    RacePlan plan() {
        return plan;
    }

    RaceDatabase database() {
        return database;
    }

    StatementRouter router() {
        return router;
    }

    Snapshot snapshot() {
        return snapshot;
    }

    Notes notes() {
        return notes;
    }

    TimeBudget clock() {
        return clock;
    }

    CallThreads threads() {
        return threads;
    }

    ProbePace pace() {
        return pace;
    }

    Set<Long> idleThreads() {
        return idleThreads;
    }

    BackgroundThreads background() {
        return background;
    }

    ReturnValues returnValues() {
        return new ReturnValues(notes);
    }

    String shape(String sql) {
        if (shapes.size() > MOST_SHAPES) {
            shapes.clear();
        }
        return shapes.computeIfAbsent(sql, Step::shape);
    }

    Optional<String> objectionTo(String table) {
        return objections.computeIfAbsent(
                table,
                name -> snapshot.contents().tables().stream()
                        .filter(known -> known.name().equals(name))
                        .findFirst()
                        .flatMap(snapshot.contents()::objectionTo));
    }

    @Override
    public void close() {
        threads.close();
    }
}
