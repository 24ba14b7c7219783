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
import dev.lockstep.testkit.internal.finding.CauseFinder;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.TimeBudget;
import dev.lockstep.testkit.internal.runtime.CallRunner;
import dev.lockstep.testkit.internal.spec.OrderText;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.verify.Preconditions;
import dev.lockstep.testkit.internal.verify.RaceVerifier;
import dev.lockstep.testkit.internal.verify.Repeatability;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Plays orders, the simplest first, until one goes wrong or none is left. */
public final class RaceSearch implements Runner<Trace> {
    private final RaceSpec spec;
    private final RaceDatabase database;
    private final CallRunner runner;
    private final GeneratedValues generated;
    private final RaceVerifier verifier;
    private final Notes notes;
    private final CoverageGaps gaps;
    private final ReductionPolicy reduction;
    private final Bounds bounds;
    private final Exploration everyOrder;
    private final Set<String> shapes = new HashSet<>();

    private Optional<Violation> violation = Optional.empty();
    private @Nullable Assumptions assumptions;
    private boolean playedOneOnly;
    private boolean skipping;
    private boolean diverged;
    private boolean metDeadlock;
    private boolean metJavaWait;
    private boolean overtakingNoted;

    public RaceSearch(
            RaceSpec spec,
            RaceDatabase database,
            CallRunner runner,
            GeneratedValues generated,
            TimeBudget clock,
            Notes notes) {
        this.spec = spec;
        this.database = database;
        this.runner = runner;
        this.generated = generated;
        this.verifier = new RaceVerifier(spec, runner, generated, clock, notes);
        this.notes = notes;
        this.gaps = new CoverageGaps(database, notes);
        this.reduction = new ReductionPolicy(spec.calls().size(), database.snapshot());
        this.bounds = new Bounds(spec.maxOrders(), spec.maxPreemptions());
        this.everyOrder =
                new Exploration(Frontier.strictlySimplestFirst(spec.calls().size()), bounds);
    }

    public SearchResult search() throws SQLException {
        try {
            if (spec.only() == null) {
                searchAll();
            } else {
                playOnly(OrderText.parse(spec, spec.only()));
            }
            return result(
                    spec.only() != null || bounds.reached() ? SearchResult.End.BOUND : SearchResult.End.EXHAUSTED, "");
        } catch (TimeBudget.Spent spent) {
            return result(SearchResult.End.TIME, String.valueOf(spent.getMessage()));
        }
    }

    private SearchResult result(SearchResult.End end, String whereabouts) {
        return new SearchResult(
                violation.map(found -> new RaceFinding(
                        spec.names(),
                        found,
                        CauseFinder.of(found, database.snapshot().store()))),
                end,
                playedOneOnly ? 1 : bounds.played(),
                skipping ? everyOrder.simplest().orElseThrow() : everyOrder.preemptions(),
                skipping,
                whereabouts,
                Optional.ofNullable(assumptions)
                        .flatMap(Assumptions::notUnderstood)
                        .map(sql -> SqlDescription.of(sql).shape()),
                metDeadlock,
                generated.masked());
    }

    private void playOnly(List<Integer> moves) {
        Execution<Trace> execution = runner.exactly(moves);
        playedOneOnly = true;
        learnFrom(execution.trace());
        if (execution.trace().hang().isEmpty()) {
            new Preconditions(spec, verifier, notes).require();
        }
        violation = verifier.verify(execution);
    }

    /** One after the other first, which also lets the application warm up while nothing is being timed. */
    private void searchAll() throws SQLException {
        Trace serial = verifier.serial(spec.all());
        if (serial.hang().isPresent()) {
            playedOneOnly = true;
            violation = Optional.of(verifier.confirmHang(serial));
            return;
        }
        new Preconditions(spec, verifier, notes).require();
        if (ReductionPolicy.pays(spec, serial)) {
            searchReduced();
        }
        if (!skipping) {
            drive(everyOrder, null, () -> true);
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
        drive(everyOrder, shared, () -> everyOrder.simplest().orElse(0) <= 1);
        if (everyOrder.simplest().isPresent() && goesOn() && allowed.getAsBoolean()) {
            skipping = true;
            Exploration.reduced(spec.calls().size(), shared, () -> bounds, exploration -> {
                drive(exploration, shared, allowed);
                return goesOn() && allowed.getAsBoolean();
            });
            skipping = allowed.getAsBoolean();
        }
        reduction.objection().ifPresent(reason -> notes.add("No order was skipped, because " + reason + "."));
    }

    private boolean goesOn() {
        return violation.isEmpty() && !bounds.outOfOrders();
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
                && !(metJavaWait && divergence.get().expected().contains(Position.Phase.WAITING))) {
            throw Repeatability.error(new Repeatability(spec, generated).inWords(divergence.get()));
        }
        diverged = divergence.isPresent();
        if (under != null) {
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
        learnFrom(execution.trace());
        violation = verifier.verify(execution);
        if (isNew && !diverged && violation.isEmpty()) {
            execution.trace().chance().overtaken().ifPresent(wait -> {
                gaps.noteOvertaking(wait, spec.names());
                overtakingNoted = true;
            });
        }
        return violation.isEmpty();
    }

    private void learnFrom(Trace trace) {
        gaps.notePurge(trace.transactions());
        metDeadlock |= trace.sent().anyMatch(TraceEvent.Sent::lostDeadlock);
        metJavaWait |= trace.javaWaits().findAny().isPresent();
        for (TraceEvent.Sent step : trace.sent().toList()) {
            if (shapes.add(step.sql().shape())) {
                Footprint.comparedByOrder(step.sql(), database.snapshot().store())
                        .forEach(column -> generated.keepOrder(ValuePath.ofColumn(column.table(), column.column())));
                gaps.note(step);
            }
        }
    }
}
