package dev.lockstep.service.run;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.Outline;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.text.Text;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.Verdict;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.ScenarioReader;
import dev.lockstep.scenario.ScenarioWriter;
import dev.lockstep.service.engine.Engine;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.mapping.Starters;
import dev.lockstep.service.verify.ScenarioVerifier;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Picks the draft of a starter scenario that really changes its row, and whose changes meet, by playing each. */
@Singleton
class StarterTrials {

    private final Starters starters;
    private final Engine engine;

    StarterTrials(Starters starters, Engine engine) {
        this.starters = starters;
        this.engine = engine;
    }

    /** The text of a scenario. If no draft works, that of the first, under a comment that says what it needs. */
    String lostUpdate(String entity) {
        String first = null;
        for (List<Supplier<Starters.Draft>> alike : starters.lostUpdates(entity)) {
            for (int i = 0; i < alike.size(); i++) {
                Starters.Draft draft = alike.get(i).get();
                String text = ScenarioWriter.write(draft.scenario());
                Optional<String> objection;
                boolean aboutRows = false;
                try {
                    objection = objection(ScenarioReader.read(text, entity));
                } catch (InputException e) {
                    objection = Optional.of(e.reason());
                    aboutRows = true;
                }
                if (objection.isEmpty()) {
                    return text;
                }
                if (first == null) {
                    first = whatItNeeds(draft, objection.get()) + text;
                }
                // Rows that two drafts cannot set up are not mended by another attribute.
                if (aboutRows && i > 0) {
                    break;
                }
            }
        }
        return requireNonNull(first);
    }

    private static String whatItNeeds(Starters.Draft draft, String objection) {
        String values =
                draft.lacking().isEmpty() ? "" : "Give " + Text.list(List.copyOf(draft.lacking())) + " a value. ";
        String line = values + Character.toUpperCase(objection.charAt(0)) + objection.substring(1);
        return Outline.UNFINISHED + line.replace('\n', ' ') + "\n";
    }

    private Optional<String> objection(Scenario scenario) {
        Plan plan = engine.plan(scenario, Settings.UNSET, null, () -> false);
        ScenarioTrace play = engine.withRunner(plan, runner -> runner.playSerially(List.of(0, 2, 4, 1, 3, 5), false));
        if (requireNonNullElse(play.step(0).rows(), List.of("failed")).isEmpty()) {
            return Optional.of(
                    "The given row is not found: give it the values that the entity's restriction or its joins ask for.");
        }
        Optional<String> failure = play.transactions().stream()
                .flatMap(transaction -> Stream.ofNullable(transaction.failure()))
                .map(failed -> "One transaction alone fails: " + plan.entities().withHint(failed.message()))
                .findFirst();
        boolean writes = Stream.of(2, 4)
                .flatMap(step -> play.step(step).result().sql().stream())
                .anyMatch(sql -> !SqlDescription.of(sql).verb().equals("select"));
        return failure.or(() -> writes && keepsChanges(play)
                ? unlessTheChangesMeet(plan)
                : Optional.of("What its steps change is not stored: choose another attribute."));
    }

    /** A draft that is safe because a transaction is refused shows what guards the entity. One in which both commit shows nothing. */
    private Optional<String> unlessTheChangesMeet(Plan plan) {
        ScenarioVerifier.Judgement overlap =
                engine.withRunner(plan, runner -> new ScenarioVerifier().verify(runner, runner.playAsWritten(false)));
        return overlap.verdict() == Verdict.SAFE
                        && overlap.play().transactions().stream().allMatch(one -> one.outcome() == Outcome.COMMITTED)
                ? Optional.of("Its two changes do not meet, so none is lost: have both change the same value.")
                : Optional.empty();
    }

    /** A callback can overwrite it. */
    private static boolean keepsChanges(ScenarioTrace play) {
        return play.step(3).changes().stream()
                .filter(change -> change.after() instanceof Number || change.after() instanceof String)
                .allMatch(change -> play.finalRows().getOrDefault(change.entity(), List.of()).stream()
                        .anyMatch(row -> isSame(row.shown().get(change.attribute()), requireNonNull(change.after()))));
    }

    /** A column can keep a number at another scale, and a time in another zone or with no time of day. */
    private static boolean isSame(@Nullable Object stored, Object set) {
        if (stored instanceof Number one && set instanceof Number other) {
            return one.doubleValue() == other.doubleValue();
        }
        String text = set.toString().replace(" ", "");
        return String.valueOf(stored)
                .replace(" ", "")
                .toLowerCase(Locale.ROOT)
                .startsWith(text.substring(0, Math.min(7, text.length())).toLowerCase(Locale.ROOT));
    }
}
