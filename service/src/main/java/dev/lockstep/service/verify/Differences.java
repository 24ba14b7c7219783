package dev.lockstep.service.verify;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.compare.Comparison;
import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.Value;
import dev.lockstep.core.text.Text;
import dev.lockstep.result.Failure;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.engine.StepTrace;
import dev.lockstep.service.mapping.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds a play against a serial replay of it. */
final class Differences {
    /** How much of a play a serial order has to repeat. */
    enum Scope {
        ROWS,
        /** And what conditions decided, and that the steps worked. */
        EFFECTS,
        /** And what the steps saw. */
        EVERYTHING
    }

    /**
     * Where two plays part.
     *
     * @param step the step that went otherwise; null if it is the final rows of the table that differ
     */
    record Difference(@Nullable StepTrace step, @Nullable String table, String actual, String serial) {}

    private final CommittedWork work;
    private final ScenarioTrace replay;
    private final Scope scope;
    private final boolean whole;
    private final Comparison comparison;

    /**
     * Compares as far as the replay has the steps.
     *
     * @param whole whether it has all, so that the rows it leaves count too
     */
    Differences(
            GeneratedValues generated,
            ScenarioTrace play,
            CommittedWork work,
            ScenarioTrace replay,
            Scope scope,
            boolean whole) {
        this.work = work;
        this.replay = replay;
        this.scope = scope;
        this.whole = whole;
        Set<Integer> seen = work.committedSteps().stream()
                .map(StepTrace::index)
                .filter(step -> scope == Scope.EVERYTHING && replay.steps().containsKey(step))
                .collect(toSet());
        Predicate<Observations.Fact> wanted =
                fact -> fact.source() instanceof Source.Seen saw ? seen.contains(saw.step()) : whole;
        this.comparison = whole
                ? earliest(
                        generated, observe(play).only(wanted), observe(replay).only(wanted))
                : new Comparison(generated.roughly(observe(play)), generated.roughly(observe(replay))).only(wanted);
    }

    /**
     * One step that saw another row's id makes that id differ wherever it stands. To blame that step and no other, this
     * takes the steps in until the two differ, and keeps only the last.
     */
    private static Comparison earliest(GeneratedValues generated, Observations ours, Observations theirs) {
        Comparison all = generated.compare(ours, theirs);
        if (all.same()) {
            return all;
        }
        Comparison rough = new Comparison(generated.roughly(ours), generated.roughly(theirs));
        if (rough.differing().equals(all.differing())) {
            return all;
        }
        for (int last : IntStream.concat(
                        IntStream.of(-1),
                        all.differing().stream()
                                .filter(Source.Seen.class::isInstance)
                                .mapToInt(source -> ((Source.Seen) source).step())
                                .sorted())
                .toArray()) {
            Predicate<Observations.Fact> soFar =
                    fact -> !(fact.source() instanceof Source.Seen saw) || saw.step() <= last;
            Comparison part = generated.compare(ours.only(soFar), theirs.only(soFar));
            if (!part.same()) {
                Comparison plainer =
                        last < 0 ? rough : part.only(fact -> fact.source().equals(new Source.Seen(last)));
                return plainer.only(soFar).same() ? part : plainer;
            }
        }
        return all;
    }

    /** What each step saw, under its position, and the final rows, under their tables' names. */
    static Observations observe(ScenarioTrace play) {
        List<Observations.Fact> facts = new ArrayList<>();
        BiConsumer<Source, List<Row>> add = (source, rows) -> rows.forEach(
                row -> facts.add(new Observations.Fact(source, new Value.Fields("", row.compared()), false)));
        play.steps()
                .forEach((index, step) ->
                        add.accept(new Source.Seen(index), requireNonNullElse(step.rows(), List.of())));
        play.finalRows().forEach((table, rows) -> add.accept(new Source.Stored(table), rows));
        play.aftermath().gone().forEach((table, rows) -> add.accept(new Source.Gone(table), rows));
        return new Observations(facts, Set.of(), play.start(), play.end());
    }

    /** What tells most: a wait that would never end, a decision, then what a step saw, then the rows. */
    Optional<Difference> first() {
        Optional<Difference> blocked = replay.steps().values().stream()
                .filter(StepTrace::waited)
                .findFirst()
                .map(step -> new Difference(step, null, "it did not", "waited for ever"));
        if (scope == Scope.ROWS) {
            // An order in which a step cannot run at all, as before its table is made, explains nothing.
            return blocked.or(() -> firstIn(
                            work.committedSteps(),
                            (actual, serial) -> serial.couldNotRun() ? inStep(actual, serial) : Optional.empty()))
                    .or(this::inFinalRows);
        }
        return blocked.or(() -> firstIn(work.decisions(), this::inDecision))
                .or(() -> firstIn(work.committedSteps(), this::inStep))
                .or(this::inFinalRows);
    }

    private Optional<Difference> firstIn(
            List<StepTrace> steps, BiFunction<StepTrace, StepTrace, Optional<Difference>> compare) {
        return steps.stream()
                .filter(step -> replay.steps().containsKey(step.index()))
                .flatMap(step -> compare.apply(step, replay.step(step.index())).stream())
                .findFirst();
    }

    /** One that the replay never came to has an earlier difference that says why, if it is in a committed transaction. */
    private Optional<Difference> inDecision(StepTrace actual, StepTrace serial) {
        if (actual.decisions().equals(serial.decisions())
                || (serial.decisions().isEmpty() && work.committedSteps().contains(actual))) {
            return Optional.empty();
        }
        int at = Math.min(
                actual.decisions().size() - 1,
                Arrays.mismatch(actual.decisions().toArray(), serial.decisions().toArray()));
        String condition = at == 0 && actual.step().condition() != null
                ? actual.step().condition()
                : actual.step().subject();
        return Optional.of(new Difference(
                actual,
                null,
                "it was " + actual.decisions().get(at),
                at < serial.decisions().size()
                        ? "found " + condition + " " + serial.decisions().get(at)
                        : "never come to test " + condition));
    }

    private Optional<Difference> inStep(StepTrace actual, StepTrace serial) {
        Failure failure = serial.failure();
        if (!serial.done()) {
            return Optional.of(new Difference(
                    actual,
                    null,
                    "it succeeded",
                    failure == null
                            ? "been skipped"
                            : "failed (" + failure.kind().keyword() + ")"));
        }
        if (scope == Scope.EVERYTHING && !Objects.equals(actual.updated(), serial.updated())) {
            return Optional.of(new Difference(
                    actual,
                    null,
                    "it changed " + actual.updated(),
                    "changed " + Text.count(requireNonNullElse(serial.updated(), 0L), "row")));
        }
        return between(new Source.Seen(actual.index()), false)
                .map(words ->
                        new Difference(actual, null, "it saw " + words.ours(), "seen " + words.theirs() + words.row()));
    }

    Optional<Difference> inFinalRows() {
        return (whole ? comparison.differing().stream() : Stream.<Source>empty())
                .filter(Source::isStored)
                .sorted(Comparator.comparing(Source.Gone.class::isInstance))
                .flatMap(table -> between(table, true)
                        .map(words -> table instanceof Source.Gone
                                ? new Difference(
                                        null,
                                        table.toString(),
                                        words.ours() + " gone",
                                        words.theirs() + words.row() + " gone")
                                : new Difference(null, table.toString(), words.ours(), words.theirs() + words.row()))
                        .stream())
                .findFirst();
    }

    private Optional<RowDifference> between(Source source, boolean nameTheRow) {
        return RowDifference.between(
                comparison.one().rows(source, false), comparison.other().rows(source, false), nameTheRow);
    }
}
