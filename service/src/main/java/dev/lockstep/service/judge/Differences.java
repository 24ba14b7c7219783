package dev.lockstep.service.judge;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.judge.Comparison;
import dev.lockstep.core.judge.GeneratedValues;
import dev.lockstep.core.judge.Observations;
import dev.lockstep.core.judge.RowDifference;
import dev.lockstep.core.text.Text;
import dev.lockstep.result.Failure;
import dev.lockstep.service.engine.Play;
import dev.lockstep.service.engine.StepTrace;
import dev.lockstep.service.mapping.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Holds a play against a serial replay of it. */
final class Differences {
    /**
     * Where two plays part.
     *
     * @param step the step that saw something else; null if it is the final rows of the table that differ
     */
    record Difference(@Nullable StepTrace step, @Nullable String table, String actual, String serial) {}

    private final List<StepTrace> steps;
    private final Play replay;
    private final Comparison comparison;

    /**
     * Compares what these steps saw, as far as the replay has them.
     *
     * @param withFinalRows whether the replay is whole, so that the rows it leaves count too
     */
    Differences(GeneratedValues generated, Play play, List<StepTrace> steps, Play replay, boolean withFinalRows) {
        this.steps = steps.stream()
                .filter(step -> replay.steps().containsKey(step.index()))
                .toList();
        this.replay = replay;
        Set<Integer> compared = this.steps.stream().map(StepTrace::index).collect(toSet());
        Predicate<Observations.Fact> wanted =
                fact -> fact.source() instanceof Integer step ? compared.contains(step) : withFinalRows;
        this.comparison =
                generated.compare(observe(play).only(wanted), observe(replay).only(wanted));
    }

    /** What each step saw, under its position, and the final rows, under their tables' names. */
    static Observations observe(Play play) {
        List<Observations.Fact> facts = new ArrayList<>();
        BiConsumer<Object, List<Row>> add =
                (source, rows) -> rows.forEach(row -> facts.add(new Observations.Fact(source, row.compared(), false)));
        play.steps().forEach((index, step) -> add.accept(index, requireNonNullElse(step.rows(), List.of())));
        play.finalRows().forEach(add);
        return new Observations(facts, Set.of(), play.start(), play.end());
    }

    /** The first step that went otherwise in the replay. */
    Optional<Difference> inSteps() {
        for (StepTrace actual : steps) {
            StepTrace serial = replay.step(actual.index());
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
            if (!Objects.equals(actual.updated(), serial.updated())) {
                return Optional.of(new Difference(
                        actual,
                        null,
                        "it changed " + actual.updated(),
                        "changed " + Text.count(requireNonNullElse(serial.updated(), 0L), "row")));
            }
            Optional<Difference> seen = between(actual.index(), false)
                    .map(words -> new Difference(actual, null, "it saw " + words.ours(), "seen " + words.theirs()));
            if (seen.isPresent()) {
                return seen;
            }
        }
        return Optional.empty();
    }

    Optional<Difference> inFinalRows() {
        return comparison.differing().stream()
                .filter(String.class::isInstance)
                .flatMap(
                        table -> between(table, true)
                                .map(words -> new Difference(null, (String) table, words.ours(), words.theirs()))
                                .stream())
                .findFirst();
    }

    private Optional<RowDifference> between(Object source, boolean nameTheRow) {
        return RowDifference.between(
                comparison.one().rows(source, false), comparison.other().rows(source, false), nameTheRow);
    }
}
