package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.result.Environment;
import dev.lockstep.scenario.Orders;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A scenario with everything decided that its plays need.
 *
 * @param settings with every default filled in
 * @param unitSettings what each unit's connection is configured with, in the order of {@code units}
 * @param steps the scenario's steps, and after them a rollback for each unit, for Lockstep's own use
 * @param readsClock whether its SQL can tell how much time has passed
 * @param limitsWaits whether it sets a time-out, which can end a wait
 * @param cancelled whether whoever asked has gone
 * @param firstLaid the given rows as the first play made them, where they are copied
 */
public record Plan(
        Scenario scenario,
        Settings settings,
        Environment environment,
        SchemaModel.Engine engine,
        Entities entities,
        List<String> notes,
        List<String> units,
        List<Settings> unitSettings,
        List<Step> steps,
        Orders orders,
        boolean readsClock,
        boolean limitsWaits,
        Duration timeLimit,
        BooleanSupplier cancelled,
        AtomicReference<@Nullable Snapshot> firstLaid) {

    public Versioning versioning() {
        return settings.versioningOrNone();
    }

    /** How many units run at a level at which the server fails a transaction for what others have read. */
    public long unitsThatTrackDependencies() {
        return unitSettings.stream()
                .filter(unit -> engine.tracksDependencies(
                        requireNonNull(unit.isolation()).jdbcLevel()))
                .count();
    }

    public int unitOf(int step) {
        return units.indexOf(steps.get(step).tx());
    }

    /** The position of the extra rollback of a unit. */
    public int rollbackOf(int unit) {
        return scenario.steps().size() + unit;
    }

    boolean isLastOfItsUnit(int step) {
        return scenario.steps().stream()
                .skip(step + 1L)
                .noneMatch(later -> later.tx().equals(steps.get(step).tx()) && later.verb() != Verb.RESUME);
    }

    /** Equal for plans that start from the same rows. */
    public Object given() {
        return scenario.given().stream()
                .map(row -> Arrays.asList(row.subject(), row.values()))
                .toList();
    }

    /** The steps in the file's order, and then the rollbacks of the transactions that it leaves open. */
    public List<Integer> writtenOrder() {
        List<Integer> order = new ArrayList<>();
        Map<Integer, Boolean> open = new LinkedHashMap<>();
        for (int step = 0; step < scenario.steps().size(); step++) {
            order.add(step);
            if (steps.get(step).verb() != Verb.RESUME) {
                open.put(unitOf(step), !steps.get(step).verb().endsTransaction());
            }
        }
        open.forEach((unit, isOpen) -> order.addAll(isOpen ? List.of(rollbackOf(unit)) : List.of()));
        return order;
    }

    /** Where it does not get what was asked for: a level from the server, an option from the driver, or a part of the model. */
    public List<String> caveats() {
        return Stream.of(
                        unitSettings.stream().flatMap(unit -> environment.caveat(unit.isolation()).stream()),
                        notes.stream(),
                        entities.origin().notes().stream())
                .flatMap(some -> some)
                .distinct()
                .toList();
    }

    /** A unit's steps, less those that only make sense beside others. */
    List<Integer> serialStepsOf(int unit) {
        return writtenOrder().stream()
                .filter(step -> unitOf(step) == unit)
                .filter(step -> steps().get(step).verb() != Verb.PAUSE
                        && steps().get(step).verb() != Verb.RESUME)
                .toList();
    }
}
