package dev.lockstep.service.explore;

import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.search.Choice;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.scenario.Orders;
import dev.lockstep.service.engine.Plan;
import dev.lockstep.service.engine.Schedule;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An interleaving of a scenario's statements, as a schedule. A move is one of {@link Orders}' groups of steps up to its
 * second statement; each further statement, and the COMMIT, is a move of its own.
 */
final class StepInterleaving implements Schedule {
    private final Orders orders;
    private final boolean waitsEnd;
    private final Prefix prefix;
    private final Function<StepInterleaving, Interleaving.Picker> picker;
    private final @Nullable Assumptions effects;
    private final List<Deque<Integer>> begun = new ArrayList<>();
    private int[] groupsLeft;
    private int[] weights = {};
    private double share;
    private Interleaving interleaving;
    private @Nullable EffectLog log;

    private StepInterleaving(
            Plan plan,
            Prefix prefix,
            Function<StepInterleaving, Interleaving.Picker> picker,
            @Nullable Assumptions effects) {
        this.orders = plan.orders();
        this.waitsEnd = plan.limitsWaits();
        this.prefix = prefix;
        this.picker = picker;
        this.effects = effects;
        this.groupsLeft = orders.lengths();
        this.interleaving = new Interleaving(prefix, Interleaving.Picker.STEADY, null);
    }

    /** After the prefix it stays with one unit for as long as it can. */
    static StepInterleaving from(Plan plan, Prefix prefix, @Nullable Assumptions effects) {
        return new StepInterleaving(plan, prefix, order -> Interleaving.Picker.STEADY, effects);
    }

    static StepInterleaving drawn(Plan plan, long seed) {
        return new StepInterleaving(plan, Prefix.EMPTY, order -> order.random(seed), null);
    }

    /** These choices, as far as they can be made. */
    static StepInterleaving following(Plan plan, List<Choice> schedule) {
        return new StepInterleaving(
                plan,
                Prefix.EMPTY,
                order -> (able, previous) -> {
                    int made = order.interleaving.schedule().size();
                    return made < schedule.size() && able.contains(schedule.get(made))
                            ? schedule.get(made)
                            : Interleaving.Picker.STEADY.pick(able, previous);
                },
                null);
    }

    /** Weighs each unit by the moves that it is known to have left, which makes all orders about equally likely. */
    private Interleaving.Picker random(long from) {
        SplittableRandom random = new SplittableRandom(from);
        return (able, previous) -> {
            int ticket = random.nextInt(
                    able.stream().mapToInt(choice -> weights[choice.worker()]).sum());
            int i = 0;
            while (ticket >= weights[able.get(i).worker()]) {
                ticket -= weights[able.get(i++).worker()];
            }
            return able.get(i);
        };
    }

    @Override
    public void rewind() {
        groupsLeft = orders.lengths();
        share = 1;
        begun.clear();
        IntStream.range(0, groupsLeft.length).forEach(unit -> begun.add(new ArrayDeque<>()));
        log = effects == null ? null : new EffectLog(effects);
        interleaving = new Interleaving(prefix, picker.apply(this), log);
    }

    @Override
    public @Nullable EffectLog log() {
        return log;
    }

    @Override
    public Optional<Turn> next(List<Standing> units, boolean leftToChance) {
        for (int unit = 0; unit < units.size(); unit++) {
            if (units.get(unit) == Standing.BETWEEN_STEPS && !begun.get(unit).isEmpty()) {
                return Optional.of(new Turn(unit, begun.get(unit).remove(), Turn.AS_BEFORE));
            }
        }
        weights = IntStream.range(0, units.size())
                .map(unit -> switch (units.get(unit)) {
                    case BETWEEN_STEPS -> groupsLeft[unit];
                    case STOPPED -> groupsLeft[unit] + 1;
                    case WAITING -> 0;
                })
                .toArray();
        List<Choice> able = IntStream.range(0, units.size())
                .filter(unit -> weights[unit] > 0)
                .mapToObj(Choice::of)
                .toList();
        // Only who can move is held against the prefix, so a unit that has ended counts as one that waits.
        List<Position> positions = Arrays.stream(weights)
                .<Position>mapToObj(weight -> weight > 0 ? Position.Phase.READY : Position.Phase.WAITING)
                .toList();
        Optional<Choice> due = interleaving.due();
        // A unit that is due was free here when the prefix was found. Unless its wait can time out, the server has
        // locked otherwise.
        if (able.isEmpty()
                || (due.isPresent()
                        && units.get(due.get().worker()) == Standing.WAITING
                        && !leftToChance
                        && waitsEnd)) {
            if (!units.contains(Standing.WAITING)) {
                interleaving.reached(positions);
            }
            return Optional.empty();
        }
        int unit = interleaving.choose(able, positions).worker();
        share *= (double) weights[unit] / Arrays.stream(weights).sum();
        if (units.get(unit) == Standing.STOPPED) {
            return Optional.of(new Turn(unit, Turn.GO_ON, 1));
        }
        begun.get(unit).addAll(orders.move(unit, orders.lengths()[unit] - groupsLeft[unit]--));
        return Optional.of(new Turn(unit, begun.get(unit).remove(), 1));
    }

    Interleaving moves() {
        return interleaving;
    }

    /** How likely a random pick is to make this order. The shares of all orders add up to 1. */
    double share() {
        return share;
    }
}
