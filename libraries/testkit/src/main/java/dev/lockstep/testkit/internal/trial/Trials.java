package dev.lockstep.testkit.internal.trial;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Scope;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.limits.TimeBudget;
import dev.lockstep.testkit.internal.search.Screening;
import dev.lockstep.testkit.internal.search.SearchResult;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Trace;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Searches again with each amendment that fits a finding. They are bounded in orders and in time, and leave the schema as it was. */
public final class Trials {

    private static final int MOST_LOCKED_READS = 3;

    /** On a slow machine a short race is still to get the same report. */
    private static final Duration LEAST_TIME = Duration.ofSeconds(10);

    /** Runs the search of a race with an amendment in force. */
    public interface Search {
        SearchResult run(Amendment amendment, Screening screening, TimeBudget clock) throws SQLException;
    }

    private final RaceDatabase database;
    private final Search search;
    private final TimeBudget clock;
    private final Optional<Trace> serial;
    private final Notes notes;

    /**
     * They may take twice the time that the race has taken.
     *
     * @param serial the calls one after the other, as they are
     * @param notes those of the race, since what it could not play, a trial cannot either
     */
    public Trials(RaceDatabase database, Search search, Optional<Trace> serial, Notes notes, Duration raceTime) {
        this.serial = serial;
        this.notes = notes;
        this.database = database;
        this.search = search;
        this.clock = new TimeBudget(Collections.max(List.of(LEAST_TIME, raceTime.multipliedBy(2))));
    }

    public static boolean areWanted(RaceSpec spec) {
        return spec.only() == null && !System.getProperty("lockstep.trials", "").equals("false");
    }

    public List<Tried> of(SearchResult.Met met) throws SQLException {
        List<Tried> tried = new ArrayList<>();
        for (Amendment amendment : new Candidates(met.finding(), database).all()) {
            tried.add(
                    clock.isSpent()
                            ? Tried.untried(amendment)
                            : amendment instanceof Amendment.UniqueKey key
                                    ? withKey(key, met)
                                    : attempt(amendment, met));
        }
        return tried;
    }

    private Tried withKey(Amendment.UniqueKey key, SearchResult.Met met) throws SQLException {
        Optional<Scope> added = database.undo().withTrialKey(key.table(), key.columns());
        try (Scope unused = added.orElse(Scope.NONE)) {
            return added.isPresent() ? attempt(key, met) : Tried.untried(key);
        }
    }

    private Tried attempt(Amendment amendment, SearchResult.Met met) throws SQLException {
        TrialScreening screening = new TrialScreening(met.finding(), database, serial);
        SearchResult result;
        try {
            result = search.run(amendment, screening, clock);
        } catch (RaceException provesNothing) {
            database.requireUndisturbed();
            return new Tried(amendment, Tried.Verdict.FAILED, 0, false, false, List.of(), Optional.empty());
        }
        Optional<Amendment> wider =
                result.findings().stream().findFirst().flatMap(still -> withAnotherRead(amendment, still.finding()));
        if (wider.isPresent()) {
            return attempt(wider.get(), met);
        }
        Tried.Verdict verdict = !result.findings().isEmpty()
                ? Tried.Verdict.FAILED
                : result.end() == SearchResult.End.EXHAUSTED || result.played() > met.order()
                        ? Tried.Verdict.HELD
                        : Tried.Verdict.UNTRIED;
        return new Tried(
                amendment,
                verdict,
                result.played(),
                result.end() == SearchResult.End.EXHAUSTED
                        && result.hasNoGap()
                        && notes.gaps().isEmpty()
                        && notes.uncontrolled().isEmpty(),
                result.skipped(),
                List.copyOf(screening.refusals.values()),
                screening.remaining);
    }

    /** Where the calls differ, the other can have a stale read too. */
    private Optional<Amendment> withAnotherRead(Amendment amendment, RaceFinding still) {
        if (!(amendment instanceof Amendment.LockedReads locked)
                || locked.shapes().size() == MOST_LOCKED_READS) {
            return Optional.empty();
        }
        return new Candidates(still, database)
                .readToLock()
                .filter(read -> still.trace().hang().isEmpty()
                        && !locked.shapes().contains(read.sql().shape()))
                .map(read -> new Amendment.LockedReads(
                        Stream.concat(
                                        locked.shapes().stream(),
                                        Stream.of(read.sql().shape()))
                                .collect(toSet()),
                        locked.namesTable()));
    }
}
