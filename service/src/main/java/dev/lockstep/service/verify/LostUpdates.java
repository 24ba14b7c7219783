package dev.lockstep.service.verify;

import static java.util.Objects.requireNonNull;

import dev.lockstep.result.Explanation;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.RowText;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.mapping.Change;
import dev.lockstep.service.mapping.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Finds committed writes that were overwritten by a transaction that had not seen them. */
final class LostUpdates {
    private record Write(String unit, Change change) {}

    private LostUpdates() {}

    static List<Explanation.LostUpdate> in(Plan plan, ScenarioTrace play) {
        List<Explanation.LostUpdate> lost = new ArrayList<>();
        Map<List<Object>, Write> latest = new LinkedHashMap<>();

        for (ScenarioTrace.Transaction transaction : play.transactions()) {
            String unit = plan.units().get(transaction.unit());
            Map<List<Object>, Change> own = new LinkedHashMap<>();
            transaction.steps().stream()
                    .flatMap(step -> step.changes().stream())
                    .forEach(change -> own.merge(
                            Arrays.asList(change.entity(), change.id(), change.attribute()),
                            change,
                            (first, next) -> new Change(
                                    first.entity(), first.id(), first.attribute(), first.before(), next.after())));
            own.values().removeIf(change -> change.id() == null || Objects.equals(change.before(), change.after()));
            for (var entry : transaction.outcome() == Outcome.COMMITTED
                    ? own.entrySet()
                    : Map.<List<Object>, Change>of().entrySet()) {
                Change change = entry.getValue();
                Write earlier = latest.put(entry.getKey(), new Write(unit, change));
                if (earlier != null
                        && !earlier.unit.equals(unit)
                        && Objects.equals(earlier.change.before(), change.before())) {
                    lost.add(new Explanation.LostUpdate(
                            change.entity(),
                            change.id(),
                            change.attribute(),
                            earlier.unit,
                            earlier.change.after(),
                            unit,
                            change.before(),
                            change.after()));
                }
            }
        }
        List<Explanation.LostUpdate> writtenBack = writtenBack(plan, play, latest.values());
        // A change in memory may never have been flushed; the rows have the last word.
        lost.removeIf(update -> {
            Write last = requireNonNull(latest.get(Arrays.asList(update.entity(), update.id(), update.attribute())));
            return !finalValue(play, update).equals(Optional.of(RowText.value(last.change.after())));
        });
        lost.addAll(writtenBack);
        return lost;
    }

    /** An UPDATE writes every column, so a later change of another attribute puts back the value that it read. */
    private static List<Explanation.LostUpdate> writtenBack(Plan plan, ScenarioTrace play, Collection<Write> writes) {
        List<String> commitOrder = play.transactions().stream()
                .map(transaction -> plan.units().get(transaction.unit()))
                .toList();
        List<Explanation.LostUpdate> lost = new ArrayList<>();
        for (Write write : writes) {
            Change change = write.change;
            writes.stream()
                    .filter(later -> commitOrder.lastIndexOf(later.unit) > commitOrder.lastIndexOf(write.unit))
                    .filter(later -> later.change.entity().equals(change.entity())
                            && Objects.equals(later.change.id(), change.id()))
                    .map(later -> new Explanation.LostUpdate(
                            change.entity(),
                            change.id(),
                            change.attribute(),
                            write.unit,
                            change.after(),
                            later.unit,
                            change.before(),
                            change.before()))
                    .filter(update -> finalValue(play, update).equals(Optional.of(RowText.value(change.before()))))
                    .findFirst()
                    .ifPresent(lost::add);
        }
        return lost;
    }

    /** What a play left in the attribute of a lost update, as text. */
    static Optional<String> finalValue(ScenarioTrace play, Explanation.LostUpdate update) {
        return play.finalRows().getOrDefault(update.entity(), List.of()).stream()
                .map(Row::shown)
                .filter(row -> Objects.equals(row.values().iterator().next(), update.id()))
                .findFirst()
                .map(row -> RowText.value(row.get(update.attribute())));
    }
}
