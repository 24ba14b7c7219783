package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.result.StepResult;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Tells a mistake in a file from an error that only some orders meet, by playing the step's unit alone, and after all the
 * others. A step that works in either is sound, and its error is a failure of its transaction.
 */
final class Mistakes {
    private final ScenarioRunner runner;
    private final Plan plan;

    Mistakes(ScenarioRunner runner) {
        this.runner = runner;
        this.plan = runner.plan();
    }

    /** Skipped steps are tried too, because a mistake must not hide behind the failure that skips it. */
    void requireNone(ScenarioTrace asWritten) {
        asWritten.steps().values().stream()
                .filter(trace -> trace.mistake != null
                        || (trace.status == StepResult.Status.SKIPPED
                                && !trace.step.verb().bare()))
                .map(trace -> plan.unitOf(trace.index))
                .distinct()
                .forEach(unit -> requireNone(asWritten, unit));
    }

    private void requireNone(ScenarioTrace asWritten, int unit) {
        List<ScenarioTrace> probes = new ArrayList<>(List.of(runner.playSerially(plan.serialStepsOf(unit), false)));
        for (int index : plan.serialStepsOf(unit)) {
            StepTrace written = asWritten.step(index);
            StepTrace alone = probes.get(0).step(index);
            // Alone, a unit may lack rows that the others would have made.
            StepTrace suspect = written.mistake != null
                    ? written
                    : alone.mistake != null && !alone.blamesData() && !written.done() ? alone : null;
            if (suspect == null || alone.done()) {
                continue;
            }
            if (probes.size() == 1 && plan.units().size() > 1) {
                probes.add(runner.playSerially(othersAndThen(unit), false));
            }
            boolean works = probes.stream().anyMatch(probe -> probe.step(index).done());
            boolean failsSerially = probes.stream().anyMatch(probe -> probe.step(index).mistake != null);
            if (!works && (failsSerially || !suspect.blamesData())) {
                throw requireNonNull(suspect.mistake);
            }
        }
    }

    private List<Integer> othersAndThen(int unit) {
        return IntStream.range(0, plan.units().size())
                .boxed()
                .sorted(Comparator.comparing(other -> other == unit))
                .flatMap(other -> plan.serialStepsOf(other).stream())
                .toList();
    }
}
