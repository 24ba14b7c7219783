package dev.lockstep.result;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.settings.Settings;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the orders of a scenario's steps come to.
 *
 * @param complete whether every possible order was covered; never true of a sample
 * @param orders how many orders there would be if nothing ever waited or ended early, as text because it can exceed any integer type
 * @param interleavings how many orders were covered: played, or sure to end as one that was
 * @param waits in how many of them a step waited
 * @param failed in how many a transaction failed
 * @param failures in how many a transaction failed with each kind
 * @param outcomes the distinct outcomes, most frequent first
 * @param ungrouped the orders whose outcomes found no room in that list
 * @param witness the anomalous order with the fewest switches between transactions, among those with wrong rows if there are any
 * @param witnessScenario that order as a scenario file
 * @param wrongRows how many of the anomalous orders leave rows that no serial order does, or that break an invariant
 * @param notes what the verdicts left out, and what else a reader should know
 * @param failureWitnesses for each kind of failure, the order with the fewest switches that ends in it
 * @param played how many orders were run
 * @param exactCounts the counts that are too large for their fields, which then hold the largest {@code long}. The keys
 *     are the fields' names, such as {@code anomalies} or {@code failures.deadlock}
 */
public record Exploration(
        String scenario,
        Settings settings,
        Environment environment,
        boolean complete,
        @Nullable Long seed,
        String orders,
        long interleavings,
        long anomalies,
        long waits,
        long failed,
        Map<String, Long> failures,
        List<Group> outcomes,
        long ungrouped,
        @Nullable RunResult witness,
        @Nullable String witnessScenario,
        long wrongRows,
        List<String> notes,
        List<FailureWitness> failureWitnesses,
        long played,
        Map<String, String> exactCounts) {

    public Exploration(
            String scenario,
            Settings settings,
            Environment environment,
            boolean complete,
            @Nullable Long seed,
            String orders,
            long interleavings,
            long anomalies,
            long waits,
            long failed,
            Map<String, Long> failures,
            List<Group> outcomes,
            long ungrouped,
            @Nullable RunResult witness,
            @Nullable String witnessScenario,
            long wrongRows,
            List<String> notes,
            List<FailureWitness> failureWitnesses) {
        this(
                scenario,
                settings,
                environment,
                complete,
                seed,
                orders,
                interleavings,
                anomalies,
                waits,
                failed,
                failures,
                outcomes,
                ungrouped,
                witness,
                witnessScenario,
                wrongRows,
                notes,
                failureWitnesses,
                interleavings,
                Map.of());
    }

    public Exploration(
            String scenario,
            Settings settings,
            Environment environment,
            boolean complete,
            @Nullable Long seed,
            String orders,
            long interleavings,
            long anomalies,
            long waits,
            long failed,
            Map<String, Long> failures,
            List<Group> outcomes,
            long ungrouped,
            @Nullable RunResult witness,
            @Nullable String witnessScenario,
            long wrongRows,
            List<String> notes) {
        this(
                scenario,
                settings,
                environment,
                complete,
                seed,
                orders,
                interleavings,
                anomalies,
                waits,
                failed,
                failures,
                outcomes,
                ungrouped,
                witness,
                witnessScenario,
                wrongRows,
                notes,
                List.of());
    }

    public Exploration {
        notes = requireNonNullElse(notes, List.of());
        failureWitnesses = requireNonNullElse(failureWitnesses, List.of());
        exactCounts = requireNonNullElse(exactCounts, Map.of());
        // A result that was saved without it had played them all.
        played = played == 0 ? interleavings : played;
    }

    public Exploration(
            String scenario,
            Settings settings,
            Environment environment,
            boolean complete,
            @Nullable Long seed,
            String orders,
            long interleavings,
            long anomalies,
            long waits,
            long failed,
            Map<String, Long> failures,
            List<Group> outcomes,
            long ungrouped,
            @Nullable RunResult witness,
            @Nullable String witnessScenario) {
        this(
                scenario,
                settings,
                environment,
                complete,
                seed,
                orders,
                interleavings,
                anomalies,
                waits,
                failed,
                failures,
                outcomes,
                ungrouped,
                witness,
                witnessScenario,
                0,
                List.of());
    }

    /** A count in full, by the name and the value of its field. */
    public BigInteger exact(String field, long value) {
        return new BigInteger(exactCounts.getOrDefault(field, Long.toString(value)));
    }

    /** An order in which a transaction fails, as a result and as a scenario file. */
    public record FailureWitness(FailureKind kind, RunResult run, String scenario) {}

    /** The orders that end alike. Versions and generated ids are left out of the rows. */
    public record Group(
            long count,
            Verdict verdict,
            Map<String, String> transactions,
            Map<String, List<Map<String, @Nullable Object>>> finalRows) {}
}
