package dev.lockstep.testkit.internal.search;

import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.ValuePath;
import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.search.Bounds;
import dev.lockstep.core.search.Exploration;
import dev.lockstep.core.search.Frontier;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.core.search.Runner;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.limits.Restart;
import dev.lockstep.testkit.internal.limits.TimeBudget;
import dev.lockstep.testkit.internal.runtime.CallRunner;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.spec.OrderText;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.verify.RaceVerifier;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Plays orders, the simplest first, until it has found enough or none is left. */
public final class RaceSearch implements Runner<Trace> {
    private static final int MOST_IN_A_TRIAL = 200;

    private final RaceSpec spec;
    private final RaceDatabase database;
    private final CallRunner runner;
    private final GeneratedValues generated;
    private final RaceVerifier verifier;
    private final Notes notes;
    private final CoverageGaps gaps;
    private final Coverage coverage;
    private final Findings findings;
    private final ReductionPolicy reduction;
    private final Bounds bounds;
    private final Screening screening;
    private final Set<String> shapes = new HashSet<>();

    private final Map<FaultKind, Long> faults = new EnumMap<>(FaultKind.class);

    /** The orders with no fault that the search of the faults has played again. */
    private long repeats;

    private Exploration everyOrder;
    private @Nullable Assumptions assumptions;
    private Optional<Trace> inTurn = Optional.empty();
    private boolean playedOneOnly;
    private boolean skipping;
    private boolean skippedBeforeFaults;
    private boolean diverged;
    private boolean overtakingNoted;
    private boolean onlyForDeadlocks;

    public RaceSearch(
            RaceSpec spec,
            RaceDatabase database,
            CallRunner runner,
            GeneratedValues generated,
            TimeBudget clock,
            Notes notes,
            Screening screening) {
        this.screening = screening;
        this.spec = spec;
        this.database = database;
        this.runner = runner;
        this.generated = generated;
        this.verifier = new RaceVerifier(spec, database, runner, generated, clock, notes);
        this.notes = notes;
        this.gaps = new CoverageGaps(database, notes);
        this.coverage = new Coverage(spec);
        this.findings = new Findings(spec, database);
        this.reduction = new ReductionPolicy(spec, database.undo(), screening.isTrial() || spec.recorded() != null);
        this.bounds = new Bounds(
                Math.min(spec.maxOrders(), screening.isTrial() ? MOST_IN_A_TRIAL : Long.MAX_VALUE),
                spec.maxPreemptions());
        this.everyOrder = newExploration(bounds);
    }

    private Exploration newExploration(Bounds within) {
        return new Exploration(Frontier.strictlySimplestFirst(spec.calls().size()), within);
    }

    public SearchResult search() throws SQLException {
        while (true) {
            try {
                if (spec.only() == null) {
                    searchAll();
                } else {
                    playOnly(OrderText.parse(spec, spec.only()));
                }
                return result(
                        spec.only() != null || bounds.reached()
                                ? SearchResult.End.BOUND
                                : hasEnough() ? SearchResult.End.FOUND : SearchResult.End.EXHAUSTED,
                        "");
            } catch (Restart restart) {
                verifier.forget();
                reduction.forget();
                runner.playFaults(false);
                faults.clear();
                skipping = false;
            } catch (TimeBudget.Spent spent) {
                return result(SearchResult.End.TIME, String.valueOf(spent.getMessage()));
            } catch (RaceException refusal) {
                if (findings.met.isEmpty()) {
                    throw refusal;
                }
                notes.add("The search for worse ended early, because " + refusal.getMessage());
                return result(SearchResult.End.FOUND, "");
            }
        }
    }

    /** All calls one after the other, if the search got that far. */
    public Optional<Trace> serial() {
        return inTurn;
    }

    private SearchResult result(SearchResult.End end, String whereabouts) {
        if (findings.met.stream().allMatch(met -> met.finding().trace().hang().isEmpty())) {
            runner.lessons.addTo(notes);
        }
        if (findings.met.isEmpty()) {
            coverage.addTo(notes);
        }
        return new SearchResult(
                List.copyOf(findings.met),
                end,
                playedOneOnly ? 1 : played(),
                reached(),
                skipping || skippedBeforeFaults,
                whereabouts,
                Optional.ofNullable(assumptions)
                        .flatMap(Assumptions::notUnderstood)
                        .map(sql -> SqlDescription.of(sql).shape()),
                coverage.multiplying(),
                coverage.metDeadlock,
                new EnumMap<>(faults),
                generated.masked(),
                notes.gaps().isEmpty());
    }

    private long played() {
        return bounds.played() - repeats;
    }

    /** A fault costs as much as a preemption. */
    private int reached() {
        if (runner.playsFaults()) {
            return Math.max(0, everyOrder.simplest().orElse(0) - spec.faults().most());
        }
        return skipping ? everyOrder.simplest().orElse(0) : everyOrder.preemptions();
    }

    private void playOnly(List<OrderText.Move> moves) {
        runner.playFaults(moves.stream().anyMatch(move -> move.fault().isPresent()));
        Execution<Trace> execution = runner.exactly(moves);
        playedOneOnly = true;
        coverage.hear(execution, false);
        if (execution.trace().hang().isEmpty()) {
            verifier.requireMeaning();
        }
        verify(execution, true);
    }

    /** One after the other first, which also lets the application warm up while nothing is being timed. */
    private void searchAll() throws SQLException {
        screening.admit(verifier::alone);
        Trace serial = verifier.serial();
        // A call that polls may only be waiting for one that comes after it.
        if (serial.hang().filter(hang -> hang.loops().isEmpty()).isPresent()) {
            playedOneOnly = true;
            Violation hang = verifier.confirmHang(serial);
            findings.add(hang, hang, 1);
            return;
        }
        verifier.requireMeaning();
        inTurn = Optional.of(serial);
        if (screening
                .serial()
                .filter(earlier -> !verifier.endsSeriallyAs(earlier))
                .isPresent()) {
            throw new RaceException("the calls end otherwise than before, even one after the other");
        }
        coverage.hearSerial(serial);
        reduction.measure(serial);
        searchOrders();
        if (spec.faults().any() && goesOn() && !screening.isTrial()) {
            skippedBeforeFaults = skipping;
            skipping = false;
            runner.playFaults(true);
            spec.faults().kinds().forEach(kind -> faults.put(kind, 0L));
            reduction.forget();
            searchOrders();
            runner.playFaults(false);
        }
        if (runner.lessons.metMergedBatch() && goesOn()) {
            searchBatchesForDeadlocks();
        }
    }

    private void searchOrders() throws SQLException {
        everyOrder = newExploration(bounds);
        drive(everyOrder, null, () -> !reduction.pays(runner.playsFaults()));
        if (everyOrder.simplest().isPresent() && goesOn()) {
            searchReduced();
            drive(everyOrder, null, () -> !skipping);
        }
    }

    /**
     * Where orders may be skipped, those with one preemption are still all played first. They find most races for what
     * the calls share in Java, and tell whether there is any such thing.
     */
    private void searchReduced() throws SQLException {
        Assumptions shared = database.assumptions();
        assumptions = shared;
        BooleanSupplier allowed = () -> reduction.objection().isEmpty();
        do {
            shared.correct();
            reduction.forget();
            everyOrder = newExploration(bounds);
            drive(everyOrder, shared, () -> everyOrder.simplest().orElse(0) <= 1 && shared.hold());
        } while (!shared.hold() && goesOn());
        if (everyOrder.simplest().isPresent() && goesOn() && allowed.getAsBoolean()) {
            skipping = true;
            Exploration.reduced(spec.calls().size(), shared, () -> bounds, exploration -> {
                reduction.forget();
                drive(exploration, shared, allowed);
                return goesOn() && allowed.getAsBoolean();
            });
            skipping = allowed.getAsBoolean();
        }
        reduction.objection().ifPresent(reason -> notes.add("No order was skipped, because " + reason + "."));
    }

    /** The server works through a merged batch row by row. Split, it takes the same locks, though it does not answer the same. */
    private void searchBatchesForDeadlocks() {
        runner.lessons.splitMergedBatches();
        verifier.forget();
        onlyForDeadlocks = true;
        drive(newExploration(new Bounds(spec.maxOrders(), 1)), null, () -> true);
    }

    private boolean hasEnough() {
        return findings.suffice(played()) || (screening.isTrial() && !findings.met.isEmpty()) || !runner.canRunAgain();
    }

    private boolean goesOn() {
        return !hasEnough() && !bounds.outOfOrders();
    }

    private void drive(Exploration exploration, @Nullable Assumptions under, BooleanSupplier wanted) {
        for (boolean more = goesOn(); more && wanted.getAsBoolean(); ) {
            more = exploration.step(this, under);
            if (diverged) {
                notes.add(
                        "Where several calls waited at once, or one waited in Java, the server or the JVM chose who went on."
                                + " Each choice that it made was followed; one that it did not make again was not.");
            }
        }
    }

    @Override
    public Execution<Trace> run(Prefix prefix, @Nullable Assumptions under) {
        Execution<Trace> execution = runner.from(prefix, under);
        Optional<Interleaving.Divergence> divergence = execution.order().divergence();
        // A wait that was only believed, as for a pool that was about to grow, need not come again.
        if (divergence.isPresent()
                && !execution.trace().chance().pickedWhoWentOn()
                && !(coverage.metJavaWait && divergence.get().expected().contains(Position.Phase.WAITING))) {
            throw verifier.refusal(divergence.get());
        }
        diverged = divergence.isPresent();
        coverage.hear(execution, under != null);
        if (!runner.playsFaults()) {
            reduction.measure(execution.trace());
        }
        if (under != null && under.hold()) {
            reduction.watch(execution);
        }
        return execution;
    }

    @Override
    public boolean isDisturbed(Execution<Trace> execution) {
        return execution.trace().chance().overtaken().isPresent() && !overtakingNoted;
    }

    @Override
    public boolean verify(Execution<Trace> execution, boolean isNew) {
        Trace trace = execution.trace();
        if (onlyForDeadlocks && trace.sent().noneMatch(TraceEvent.Sent::lostDeadlock)) {
            return true;
        }
        if (runner.playsFaults() && trace.faults().isEmpty()) {
            repeats += isNew ? 1 : 0;
            return true;
        }
        trace.faults().forEach(struck -> faults.merge(struck.fault(), isNew ? 1L : 0L, Long::sum));
        learnFrom(trace);
        List<Violation> seeming = new ArrayList<>();
        Optional<Violation> violation = verifier.verify(
                execution,
                found -> (!onlyForDeadlocks || found.kind() == Violation.Kind.FAILURE)
                        && !screening.excuses(found)
                        && findings.isNew(found)
                        && seeming.add(found));
        violation.ifPresent(confirmed -> findings.add(confirmed, seeming.get(0), played()));
        if (isNew && !diverged && violation.isEmpty()) {
            trace.chance().overtaken().ifPresent(wait -> {
                gaps.noteOvertaking(wait, spec.workers());
                overtakingNoted = true;
            });
        }
        return !hasEnough();
    }

    private void learnFrom(Trace trace) {
        gaps.notePurge(trace.transactions());
        for (TraceEvent.Sent step : trace.sent().toList()) {
            if (shapes.add(step.sql().shape())) {
                Footprint.comparedByOrder(step.sql(), database.snapshot().store())
                        .forEach(column -> generated.keepOrder(ValuePath.ofColumn(column.table(), column.column())));
                gaps.note(step);
            }
        }
    }
}
