package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.support.Served;
import dev.lockstep.result.Exploration;
import dev.lockstep.result.RunResult;
import dev.lockstep.result.StepResult;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Holds the exploration that skips orders against the one that plays them all. docs/exploring.md tells how to run more. */
class ReductionIT {

    private static final long FIRST_SEED = Long.getLong("seed", 0);
    private static final int SCENARIOS = Integer.getInteger("scenarios", 64);

    private static List<Object> answer(Exploration found) {
        return List.of(
                found.complete(),
                found.interleavings(),
                found.anomalies(),
                found.wrongRows(),
                found.waits(),
                found.failed(),
                found.failures(),
                found.outcomes(),
                switches(found.witness()),
                found.failureWitnesses().stream()
                        .map(Exploration.FailureWitness::kind)
                        .toList());
    }

    private static long switches(RunResult witness) {
        List<StepResult> steps = witness == null ? List.of() : witness.steps();
        return IntStream.range(1, steps.size())
                .filter(i -> !steps.get(i).tx().equals(steps.get(i - 1).tx()))
                .count();
    }

    private static boolean serverHadASay(Exploration found) {
        return found.notes().stream().anyMatch(note -> note.contains("the counts can vary"));
    }

    @Test
    void skippingOrdersChangesNoCountAndNoOutcome() {
        Map<String, Long> seen = new TreeMap<>();
        List<String> differences = new ArrayList<>();
        for (long seed = FIRST_SEED; seed < FIRST_SEED + SCENARIOS; seed++) {
            RandomScenario scenario = new RandomScenario(seed);
            Served served = Served.shared(scenario.database);
            Exploration all;
            Exploration reduced;
            try {
                all = served.explore(scenario.yaml, scenario.settings, true);
                reduced = served.explore(scenario.yaml, scenario.settings, false);
            } catch (RuntimeException e) {
                differences.add("seed " + seed);
                System.out.printf(
                        "seed %d fails on %s, %s: %s%n%s",
                        seed, scenario.database, scenario.settings, e, scenario.yaml);
                continue;
            }
            boolean same = answer(reduced).equals(answer(all));
            if (!same && serverHadASay(all) && serverHadASay(reduced)) {
                seen.merge("differ, and both say that the server chose among waiters", 1L, Long::sum);
            } else if (!same) {
                differences.add("seed " + seed);
                System.out.printf(
                        "seed %d differs on %s, %s:%n%severy order: %s%nreduced:     %s%n",
                        seed, scenario.database, scenario.settings, scenario.yaml, answer(all), answer(reduced));
            }
            Map.of(
                            "scenarios",
                            1L,
                            "orders",
                            all.played(),
                            "played",
                            reduced.played(),
                            "with an anomaly",
                            (long) Long.signum(all.anomalies()),
                            "with a wait",
                            (long) Long.signum(all.waits()),
                            "with a failure",
                            (long) Long.signum(all.failed()))
                    .forEach((name, count) -> seen.merge(name, count, Long::sum));
            if (seen.get("scenarios") % 250 == 0) {
                System.out.println(seen);
            }
        }
        System.out.println(seen);

        assertThat(differences).isEmpty();
        if (SCENARIOS >= 64) {
            assertThat(seen.values()).allMatch(count -> count > 0);
            assertThat(seen.get("played")).isLessThan(seen.get("orders") / 2);
        }
    }
}
