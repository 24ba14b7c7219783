package dev.lockstep.service.engine;

import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tells the failures that are no lost race, by playing the failed unit with nobody beside it. */
final class OwnFailures {
    private static final Set<FailureKind> POSSIBLE_ALONE =
            Set.of(FailureKind.STALE_VERSION, FailureKind.DUPLICATE_KEY, FailureKind.OTHER);

    private final ScenarioRunner runner;
    private final Plan plan;

    OwnFailures(ScenarioRunner runner) {
        this.runner = runner;
        this.plan = runner.plan();
    }

    /** The play, with the advice put right for each such failure. */
    ScenarioTrace named(ScenarioTrace play) {
        return play.with(play.transactions().stream().map(this::named).toList());
    }

    private ScenarioTrace.Transaction named(ScenarioTrace.Transaction transaction) {
        Failure failure = transaction.failure();
        if (failure == null || !POSSIBLE_ALONE.contains(failure.kind())) {
            return transaction;
        }
        StepTrace step = transaction.steps().get(transaction.steps().size() - 1);
        List<Integer> own = plan.serialStepsOf(transaction.unit());
        StepTrace alone = runner.playChecked(own, failure.kind() == FailureKind.STALE_VERSION)
                .steps()
                .get(step.index);
        if (alone == null || !failsAlike(alone, failure)) {
            return transaction;
        }
        // Alone, it may only lack the rows that those who had ended before it began have made.
        List<Integer> earlier = IntStream.range(0, plan.units().size())
                .mapToObj(plan::serialStepsOf)
                .filter(steps -> steps.stream().allMatch(index -> index < own.get(0)))
                .flatMap(List::stream)
                .toList();
        if (!earlier.isEmpty()
                && !failsAlike(
                        runner.playSerially(
                                        Stream.concat(earlier.stream(), own.stream())
                                                .toList(),
                                        false)
                                .step(step.index),
                        failure)) {
            return transaction;
        }
        String why = alone.versionCheck != null
                ? alone.versionCheck.inWords()
                : failure.kind() == FailureKind.OTHER ? failure.advice() : "";
        step.failure = failure.alone((step.step.tx()
                        + " fails here when it runs alone too. It has not lost a race, and a retry will not help. "
                        + why)
                .strip());
        return new ScenarioTrace.Transaction(
                transaction.unit(), transaction.outcome(), step.failure, transaction.steps());
    }

    private static boolean failsAlike(StepTrace trace, Failure failure) {
        return trace.failure != null
                && trace.failure.kind() == failure.kind()
                && trace.failure.exceptions().equals(failure.exceptions());
    }
}
