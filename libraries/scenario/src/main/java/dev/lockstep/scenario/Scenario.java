package dev.lockstep.scenario;

import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.Settings;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Transactions whose steps overlap in a stated order; docs/scenarios.md is the reference.
 *
 * @param transactions the settings of those transactions that have their own
 * @param invariants by name, selects that must give true on the final rows
 */
public record Scenario(
        String name,
        String description,
        String remedy,
        Settings settings,
        Map<String, Settings> transactions,
        List<Setup> schema,
        List<Setup> given,
        List<Step> steps,
        @Nullable Symptom symptom,
        List<Expectation> expect,
        Map<String, Setup> invariants,
        Judging judge) {
    public static final int MOST_STEPS = 500;
    public static final int MOST_TRANSACTIONS = 8;
    public static final int MOST_ROWS = 10_000;

    /** A scenario with no invariants, whose verdict looks at everything. */
    public Scenario(
            String name,
            String description,
            String remedy,
            Settings settings,
            Map<String, Settings> transactions,
            List<Setup> schema,
            List<Setup> given,
            List<Step> steps,
            @Nullable Symptom symptom,
            List<Expectation> expect) {
        this(
                name,
                description,
                remedy,
                settings,
                transactions,
                schema,
                given,
                steps,
                symptom,
                expect,
                Map.of(),
                Judging.EVERYTHING);
    }

    public boolean hasConditions() {
        return steps.stream().anyMatch(step -> step.condition() != null || step.verb() == Verb.REQUIRE);
    }

    /** Whether a name in <code>${…}</code> starts with a variable of this step's unit. */
    public boolean isVariable(Step step, String name) {
        String variable = name.replaceFirst("\\..*", "");
        return steps.stream().anyMatch(other -> other.tx().equals(step.tx()) && variable.equals(other.as()));
    }

    /** The names of the units of work, in the order in which they first appear. */
    public List<String> units() {
        return steps.stream().map(Step::tx).distinct().toList();
    }

    /** The position in {@link #steps} of the step with this label or number. */
    public OptionalInt indexOf(String reference) {
        return IntStream.range(0, steps.size())
                .filter(i -> reference.equals(steps.get(i).label()) || reference.equals(Integer.toString(i + 1)))
                .findFirst();
    }

    /** Whether it has an {@code Item}, without which versioning makes no difference. */
    public boolean usesItem() {
        return mentions().contains(BuiltInEntities.ITEM);
    }

    /** Every word that could name an entity or a table. */
    public Set<String> mentions() {
        Set<String> words = new LinkedHashSet<>();
        Stream.concat(schema.stream(), given.stream())
                .forEach(setup ->
                        words.addAll(setup.isSql() ? SqlText.words(setup.subject()) : List.of(setup.subject())));
        for (Step step : steps) {
            if (step.namesEntity()) {
                words.add(step.subject());
            } else if (step.verb().hasStatement()) {
                words.addAll(SqlText.words(step.subject()));
            }
        }
        return words;
    }

    /** The same steps in another order, to be run with these settings. What was expected of the old order is dropped. */
    public Scenario reordered(String newName, List<Step> order, Settings pinned) {
        return new Scenario(
                newName,
                description,
                remedy,
                pinned,
                transactions,
                schema,
                given,
                order,
                null,
                List.of(),
                invariants,
                judge);
    }
}
