package dev.lockstep.testkit;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.text.Text;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** One race from end to end: it takes its turn, copies the rows, searches, reports, and puts the rows back. */
final class RaceRunner {
    /** Whose statement is whose can be told for one race at a time. */
    private static final ReentrantLock TURN = new ReentrantLock(true);

    private RaceRunner() {}

    static Report run(RacePlan plan) {
        if (TURN.isHeldByCurrentThread() || CallThreads.isCall(Thread.currentThread())) {
            throw new RaceException("a race cannot run inside another");
        }
        Passwords passwords = new Passwords();
        TURN.lock();
        try {
            return run(plan, passwords);
        } catch (RaceException e) {
            throw new RaceException(passwords.hide(String.valueOf(e.getMessage())), e.getCause());
        } catch (DatabaseException e) {
            throw new RaceException(passwords.hide(String.valueOf(e.getMessage())) + lockHint(e.getCause()));
        } catch (SQLException e) {
            throw new RaceException(
                    passwords.hide("Lockstep's own work on the database failed: " + e.getMessage()) + lockHint(e));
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

    private static Report run(RacePlan plan, Passwords passwords) throws SQLException {
        Notes notes = new Notes();
        try (RaceDatabase database = new RaceDatabase(plan, passwords);
                StatementRouter router = new StatementRouter(database, notes);
                RaceContext race = new RaceContext(plan, database, router, router.open(), notes)) {
            Facts facts = new Facts(plan, race.snapshot());
            router.ignoreWritesTo(facts::ignores);
            RaceSearch search = search(race, facts);
            // A table changed that no statement led to, as through a function in a view. It was never compared.
            if (search.missedTables && race.snapshot().distrustFootprints()) {
                search = search(race, facts);
            }
            return new Reporter(race, search, passwords).report();
        }
    }

    private static RaceSearch search(RaceContext race, Facts facts) throws SQLException {
        RaceSearch search = new RaceSearch(race, facts);
        try {
            try {
                search.run();
            } finally {
                race.background().awaitStragglers(race.notes());
            }
            race.router().requireUndisturbed();
        } catch (RaceException e) {
            // What looked unrepeatable may be a table that was not put back.
            boolean missed;
            try {
                missed = putBack(race, facts);
            } catch (RaceException stubborn) {
                throw new RaceException(e.getMessage() + "\nAlso, " + stubborn.getMessage(), e.getCause());
            }
            if (!missed || race.snapshot().distrustsFootprints()) {
                throw e;
            }
            search.missedTables = true;
            return search;
        } catch (RuntimeException | SQLException | Error e) {
            try {
                putBack(race, facts);
            } catch (SQLException | RuntimeException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            throw e;
        }
        search.missedTables = putBack(race, facts);
        return search;
    }

    /** Checks every table afterwards, and tells whether one had changed unnoticed. */
    private static boolean putBack(RaceContext race, Facts facts) throws SQLException {
        boolean interrupted = Thread.interrupted();
        try {
            race.snapshot().restore();
            boolean missed = !changed(race, facts).isEmpty();
            race.snapshot().restore();
            List<String> stubborn = missed ? changed(race, facts) : List.of();
            if (!stubborn.isEmpty()) {
                throw new RaceException("the rows of " + Text.list(stubborn)
                        + " could not be put back, so the orders are unrepeatable. A background"
                        + " thread or another process keeps changing them, or a trigger that this account cannot see.");
            }
            return missed;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private static List<String> changed(RaceContext race, Facts facts) throws SQLException {
        return race.snapshot().allDifferences().stream()
                .map(difference -> difference.table().name())
                .filter(table -> !facts.ignores(table))
                .toList();
    }
}
