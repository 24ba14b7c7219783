package dev.lockstep.testkit.internal.scan;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Scope;
import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.recording.RecordedApplication;
import dev.lockstep.testkit.internal.recording.RecordedCall;
import dev.lockstep.testkit.internal.recording.RecordedDatabase;
import dev.lockstep.testkit.internal.recording.Recording;
import dev.lockstep.testkit.internal.recording.Replay;
import dev.lockstep.testkit.internal.recording.Shortlist;
import dev.lockstep.testkit.internal.recording.Surroundings;
import dev.lockstep.testkit.internal.report.ReportText;
import dev.lockstep.testkit.internal.results.ScanFinding;
import dev.lockstep.testkit.internal.results.ScanResult;
import dev.lockstep.testkit.internal.results.ScanRun;
import dev.lockstep.testkit.internal.spec.ScanOptions;
import dev.lockstep.testkit.internal.state.RowWarnings;
import dev.lockstep.testkit.internal.value.Passwords;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** Races each writing call against a copy of itself, then the pairs, and then each alone under faults. No call stops the others. */
final class ShortlistRaces {
    private final RecordedApplication application;
    private final Recording.Batch batch;
    private final ScanOptions options;
    private final ScanRun run;
    private final ScanConsole console;
    private final FindingEntries entries;

    /** By the shapes of calls: whether one writes in a transaction of its own. A shape that was skipped has no entry. */
    private final Map<String, Boolean> writes = new HashMap<>();

    private final Set<String> needTransaction = new HashSet<>();
    private final Map<RecordedCall, PastRows> flushed = new HashMap<>();
    private final List<ScanResult.Played> races = new ArrayList<>();
    private final List<ScanResult.Skipped> skipped = new ArrayList<>();
    private final List<ScanFinding> findings = new ArrayList<>();
    private int done;
    private final int total;

    ShortlistRaces(
            RecordedApplication application,
            Recording.Batch batch,
            ScanOptions options,
            ScanRun run,
            ScanConsole console) {
        this.application = application;
        this.batch = batch;
        this.options = options;
        this.run = run;
        this.console = console;
        this.entries = new FindingEntries(application, run.reports());
        this.total = batch.calls().writers().size() * (options.faults() ? 2 : 1)
                + batch.calls().pairs().size();
    }

    ScanResult all() {
        application.wake();
        List<String> warnings = new CopyOnWriteArrayList<>();
        Runnable stopListening = RowWarnings.listen(warnings::add);
        List<Surroundings> present = present();
        try {
            raceAll();
        } finally {
            stopListening.run();
            present.forEach(Surroundings::restore);
        }
        return new ScanResult(0, List.of(), races, skipped, findings, List.copyOf(warnings));
    }

    /** Tests can follow, as when a failed one is run again, and are not to meet the stubs of another. */
    private List<Surroundings> present() {
        try {
            return application.surroundings();
        } catch (RuntimeException | LinkageError noLongerThere) {
            return List.of();
        }
    }

    private void raceAll() {
        List<Scope> afterwards = new ArrayList<>();
        for (RecordedDatabase database :
                batch.databases().stream().filter(RecordedDatabase::isThrowaway).toList()) {
            attempt("the rows of " + database.key, "", () -> afterwards.add(database.keepRows()));
        }
        List<RecordedCall> writers = batch.calls().writers();
        writers.forEach(call -> step(List.of(call), () -> raceCopies(call)));
        batch.calls().pairs().forEach(pair -> step(List.of(pair.earlier(), pair.later()), () -> racePair(pair)));
        if (options.faults()) {
            writers.forEach(call -> step(List.of(call), () -> raceFaults(call)));
        }
        afterwards.forEach(rows -> attempt("putting the rows back", "", rows));
    }

    private void step(List<RecordedCall> calls, Scope race) {
        done++;
        attempt(
                calls.stream().map(call -> call.made().name()).collect(joining(" and ")),
                calls.get(0).test.name(),
                race);
    }

    private void attempt(String what, String test, Scope work) {
        try {
            work.close();
        } catch (Declined declined) {
            if (declined.why != Declined.Why.NO_NEED) {
                skip(what, String.valueOf(declined.getMessage()), test);
            }
        } catch (SQLException | RuntimeException | LinkageError | AssertionError e) {
            if (!(e instanceof RaceException)) {
                System.getLogger("dev.lockstep").log(System.Logger.Level.WARNING, "The scan failed at " + what, e);
            }
            skip(what, Recording.reasonOf(e), test);
        }
    }

    private void skip(String what, String reason, String test) {
        String hidden = new Passwords().hide(reason);
        skipped.add(new ScanResult.Skipped(what, hidden, test));
        console.say(done + "/" + total + " " + what + ": skipped");
    }

    private ScanRace.Entrant entrant(RecordedCall call) {
        Replay replay = call.made().replay();
        return new ScanRace.Entrant(
                call,
                needTransaction.contains(call.shape())
                        ? replay.inOwnTransaction().orElse(replay)
                        : replay);
    }

    private void raceCopies(RecordedCall call) {
        if (call.objection != null) {
            throw new RaceException(String.valueOf(call.objection));
        }
        try {
            play(raceOn(call, List.of(call, call), false), 0);
        } catch (Declined declined) {
            // With no transaction around it, a call can fail, or change an entity that nobody flushes.
            if ((declined.why == Declined.Why.NO_NEED && writes.getOrDefault(call.shape(), true))
                    || !call.inTransaction
                    || call.made().replay().inOwnTransaction().isEmpty()
                    || !needTransaction.add(call.shape())) {
                throw declined;
            }
            writes.remove(call.shape());
            raceCopies(call);
        }
    }

    /** On the rows from before the earlier call if the later can work on those, and else on the rows from before the later. */
    private void racePair(Shortlist.Pair pair) {
        List<RecordedCall> calls = List.of(pair.earlier(), pair.later());
        if (calls.stream().anyMatch(call -> call.mayWrite() && !writes.containsKey(call.shape()))
                || calls.stream().noneMatch(call -> writes.getOrDefault(call.shape(), false))) {
            return;
        }
        for (int reference = 0; reference < calls.size(); reference++) {
            try {
                play(raceOn(calls.get(reference), calls, false), reference);
                return;
            } catch (Declined declined) {
                if (declined.why == Declined.Why.NO_NEED) {
                    return;
                }
            }
        }
        throw new RaceException("their test had no rows on which both work.");
    }

    private void raceFaults(RecordedCall call) {
        if (writes.getOrDefault(call.shape(), false)) {
            play(raceOn(call, List.of(call), true), 0);
        }
    }

    private ScanRace raceOn(RecordedCall reference, List<RecordedCall> calls, boolean faults) {
        RecordedCall writer =
                calls.stream().filter(RecordedCall::mayWrite).findFirst().orElseThrow();
        RecordedDatabase database = writer.database()
                .orElseThrow(() -> new RaceException("the application has no data source that Lockstep watches."));
        return new ScanRace(
                calls.stream().map(this::entrant).toList(), database, rowsBefore(reference, database), faults);
    }

    private PastRows rowsBefore(RecordedCall call, RecordedDatabase database) {
        PastRows rows = requireNonNull(call.rows.get(database));
        return call.unflushed == null
                ? rows
                : flushed.computeIfAbsent(call, key -> UnflushedRows.of(call, database, rows, options));
    }

    private void play(ScanRace race, int reference) {
        Rehearsal rehearsal = new Rehearsal(race, reference, run, finding -> entries.isNew(race, finding));
        ReportText report;
        try {
            report = race.run(options, rehearsal);
        } catch (RuntimeException e) {
            Optional.ofNullable(rehearsal.shape).ifPresent(run::release);
            remember(race, e instanceof Declined ? rehearsal.firstWrites : null);
            throw e;
        }
        remember(race, rehearsal.firstWrites);
        String cutShort = report.outOfTime()
                ? "the time limit of " + options.timeLimit().toSeconds() + " s ran out after "
                        + Text.count(report.played(), "order") + ". Give it more with -Dlockstep.scan.seconds."
                : String.join(" ", report.gaps());
        races.add(new ScanResult.Played(
                requireNonNull(rehearsal.shape),
                race.names(),
                report.played(),
                cutShort,
                rehearsal.metVersionConflict));
        report.findings().forEach(found -> findings.add(entries.of(race, found, rehearsal.tables)));
        console.say(done + "/" + total + " " + ScanFinding.inWords(race.names())
                + ": " + Text.count(report.played(), "order")
                + report.findings().stream()
                        .findFirst()
                        .map(found -> ", " + found.harm())
                        .orElse(cutShort.isEmpty() ? "" : ", cut short"));
    }

    /** The race of a call's copies is the one that tells. */
    private void remember(ScanRace race, @Nullable Boolean firstWrites) {
        if (firstWrites != null && race.calls().stream().distinct().count() == 1) {
            writes.putIfAbsent(race.latest().shape(), firstWrites);
        }
    }
}
