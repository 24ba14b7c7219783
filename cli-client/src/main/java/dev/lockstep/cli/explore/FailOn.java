package dev.lockstep.cli.explore;

import static java.util.stream.Collectors.joining;

import dev.lockstep.result.Exploration;
import dev.lockstep.result.FailureKind;
import dev.lockstep.settings.InputException;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The findings for which {@code explore} exits 1. */
record FailOn(boolean anomaly, Set<FailureKind> failures) {
    static FailOn parse(List<String> words, boolean anomalyFlag) {
        boolean anomaly = anomalyFlag;
        Set<FailureKind> failures = EnumSet.noneOf(FailureKind.class);
        for (String word : words) {
            if (word.strip().equalsIgnoreCase("anomaly")) {
                anomaly = true;
            } else {
                failures.addAll(
                        word.strip().equalsIgnoreCase("failure") ? List.of(FailureKind.values()) : List.of(kind(word)));
            }
        }
        return new FailOn(anomaly, failures);
    }

    private static FailureKind kind(String word) {
        try {
            return FailureKind.parse(word);
        } catch (InputException unknown) {
            throw new InputException("--fail-on takes anomaly, failure, "
                    + Arrays.stream(FailureKind.values())
                            .map(FailureKind::keyword)
                            .collect(joining(", ")) + "; not '" + word + "'");
        }
    }

    boolean isEmpty() {
        return !anomaly && failures.isEmpty();
    }

    boolean anyIn(Exploration found) {
        return (anomaly && found.anomalies() > 0)
                || failures.stream().anyMatch(kind -> found.failures().containsKey(kind.keyword()));
    }

    @Nullable
    String scenarioToSave(Exploration found) {
        return found.witnessScenario() != null
                ? found.witnessScenario()
                : found.failureWitnesses().stream()
                        .filter(witness -> failures.contains(witness.kind()))
                        .map(Exploration.FailureWitness::scenario)
                        .findFirst()
                        .orElse(null);
    }
}
