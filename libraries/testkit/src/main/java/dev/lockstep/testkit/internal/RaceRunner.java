package dev.lockstep.testkit.internal;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Scope;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.limits.TimeBudget;
import dev.lockstep.testkit.internal.operation.WorkerThread;
import dev.lockstep.testkit.internal.outside.Applications;
import dev.lockstep.testkit.internal.report.ReportText;
import dev.lockstep.testkit.internal.report.Reporter;
import dev.lockstep.testkit.internal.runtime.CallRunner;
import dev.lockstep.testkit.internal.runtime.CallThreads;
import dev.lockstep.testkit.internal.runtime.Lessons;
import dev.lockstep.testkit.internal.runtime.StatementRouter;
import dev.lockstep.testkit.internal.search.RaceSearch;
import dev.lockstep.testkit.internal.search.Screening;
import dev.lockstep.testkit.internal.search.SearchResult;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.ObservationReader;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trial.Trials;
import dev.lockstep.testkit.internal.trial.Tried;
import dev.lockstep.testkit.internal.value.Passwords;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One race from end to end: it takes its turn, copies the rows, searches, reports, and puts the rows back. */
public final class RaceRunner {
    /** Whose statement is whose can be told for one race at a time. */
    private static final ReentrantLock TURN = new ReentrantLock(true);

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final StatementRouter router;
    private final Notes notes;
    private final ObservationReader reader;
    private final TimeBudget clock;
    private final ReturnValues copies;
    private final Applications applications;

    /** By the order of each finding. */
    private final Map<Long, List<Tried>> tried = new HashMap<>();

    private RaceRunner(
            RaceSpec spec, RaceDatabase database, StatementRouter router, Notes notes, Applications applications) {
        this.applications = applications;
        this.spec = spec;
        this.database = database;
        this.router = router;
        this.notes = notes;
        this.copies = new ReturnValues(notes, database.passwords());
        this.reader = new ObservationReader(spec, database.snapshot(), database.undo(), copies);
        this.clock = new TimeBudget(spec.timeLimit());
    }

    public static ReportText run(RaceSpec spec, Screening screening) {
        if (TURN.isHeldByCurrentThread() || Thread.currentThread() instanceof WorkerThread) {
            throw new RaceException("a race cannot run inside another");
        }
        Passwords passwords = new Passwords();
        Notes notes = new Notes();
        TURN.lock();
        try {
            return run(spec, screening, passwords, notes);
        } catch (RaceException e) {
            throw new RaceException(
                    passwords.hide(e.getMessage()
                            + notes.uncontrolled().stream().map("\n"::concat).collect(joining())),
                    e.getCause());
        } catch (DatabaseException e) {
            throw new RaceException(passwords.hide(String.valueOf(e.getMessage())) + lockHint(e.getCause()));
        } finally {
            TURN.unlock();
        }
    }

    private static String lockHint(@Nullable Throwable failure) {
        return failure instanceof SQLException sql
                        && String.valueOf(sql.getMessage()).matches("(?is).*lock (wait )?timeout.*")
                ? "\nA transaction outside the race holds a table that has to be put back. If that is the test's own open transaction, commit it before the race."
                : "";
    }

    private static ReportText run(RaceSpec spec, Screening screening, Passwords passwords, Notes notes) {
        try (RaceDatabase database = new RaceDatabase(spec, passwords);
                Applications applications = new Applications(notes);
                CallThreads threads = new CallThreads(
                        spec.withThens(spec.all()).stream().map(spec::name).toList());
                StatementRouter router = new StatementRouter(database, threads, notes)) {
            var unused = applications.watch();
            router.open();
            RaceRunner race = new RaceRunner(spec, database, router, notes, applications);
            Optional<SearchResult> first = race.search(threads, screening);
            SearchResult result = first.isPresent()
                    ? first.get()
                    : race.search(threads, screening).orElseThrow();
            race.removeJournals();
            return new Reporter(spec, database, result, race.tried, notes, passwords).report(race.clock.elapsed());
        } catch (SQLException e) {
            throw RaceDatabase.failure(e);
        }
    }

    /** Empty, and that only once, if a table changed that no statement led to, as through a function in a view. It was never compared. */
    private Optional<SearchResult> search(CallThreads threads, Screening screening) throws SQLException {
        SearchResult result;
        try {
            try {
                result = searchAndTry(threads, screening);
            } finally {
                threads.awaitStragglers(notes);
                // A wrong name can be why a race was refused.
                reader.checkNames(notes);
            }
            router.requireUndisturbed();
        } catch (RaceException e) {
            // What looked unrepeatable may be a table that was not put back, or another client's doing.
            boolean wasDisturbed = database.undo().isDisturbed();
            try {
                if (putBack()) {
                    return Optional.empty();
                }
            } catch (RaceException disturbed) {
                throw wasDisturbed
                        ? disturbed
                        : new RaceException(e.getMessage() + "\nAlso, " + disturbed.getMessage(), e.getCause());
            } catch (SQLException stubborn) {
                throw new RaceException(e.getMessage() + "\nAlso, " + notPutBack(stubborn), e.getCause());
            }
            throw e;
        } catch (RuntimeException | SQLException | Error e) {
            try {
                var unused = putBack();
            } catch (SQLException | RuntimeException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            throw e;
        }
        try {
            return putBack() ? Optional.empty() : Optional.of(result);
        } catch (SQLException e) {
            throw new DatabaseException(notPutBack(e), e);
        }
    }

    /** The trials go on from what the search has learnt. What they have to note is not about the code as it is. */
    private SearchResult searchAndTry(CallThreads threads, Screening screening) throws SQLException {
        Lessons lessons = new Lessons();
        GeneratedValues generated = new GeneratedValues(reader);
        Function<TimeBudget, CallRunner> runners = budget ->
                new CallRunner(spec, database, router, threads, reader, copies, budget, applications, lessons);
        CallRunner runner = runners.apply(clock);
        RaceSearch search = new RaceSearch(spec, database, runner, generated, clock, notes, screening);
        SearchResult result = search.search();
        Trials trials = new Trials(
                database,
                (amendment, ofTrial, budget) -> {
                    try (Scope unused = router.amend(amendment)) {
                        return new RaceSearch(
                                        spec, database, runners.apply(budget), generated, budget, new Notes(), ofTrial)
                                .search();
                    }
                },
                search.serial(),
                notes,
                clock.elapsed());
        for (SearchResult.Met met : result.findings().stream()
                .sorted(Comparator.comparing(each -> each.finding().violation().harm()))
                .toList()) {
            if (Trials.areWanted(spec) && runner.canRunAgain() && screening.wantsTrials(met.finding())) {
                tried.put(met.order(), trials.of(met));
            }
        }
        return result;
    }

    private static String notPutBack(SQLException cause) {
        return "the rows could not be put back: " + cause.getMessage()
                + "\nNothing is lost: the next race on this database puts them back first.";
    }

    /** Checks every table afterwards. True, and that only once, if the calls had changed one unnoticed. */
    private boolean putBack() throws SQLException {
        boolean interrupted = Thread.interrupted();
        try {
            boolean missed = database.undo().finish();
            database.requireUndisturbed();
            return missed && database.undo().distrustStatements();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void removeJournals() {
        try {
            database.endUndo();
        } catch (SQLException e) {
            notes.insist("The rows are as they were, but Lockstep's triggers and tables " + Journals.PREFIX
                    + "_… are still there, and the next race removes them: " + e.getMessage());
        }
    }
}
