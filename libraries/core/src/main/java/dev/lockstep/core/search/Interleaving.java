package dev.lockstep.core.search;

import dev.lockstep.core.conflict.Effect;
import dev.lockstep.core.conflict.EffectLog;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One order of moves, made up as it is played. It follows a prefix, and after that picks among the workers that can
 * move and notes the others for later. So no order is ever tried that needs a waiting worker to move.
 *
 * <p>A reduced search plays one order of each class. It tries other workers only in place of a move that a later one
 * races with (Flanagan and Godefroid's dynamic partial-order reduction), and a move that has been tried sleeps until one
 * that conflicts with it has been made (Godefroid's sleep sets). An order that has to make a sleeping move is a repeat.
 */
public final class Interleaving {

    /** Picks one of the choices that can be made. Those that had better not come last. */
    public interface Picker {
        /** Stays with one worker for as long as it can, which makes the simplest orders come first. */
        Picker STEADY = (able, previous) -> able.contains(Choice.of(previous)) ? Choice.of(previous) : able.get(0);

        /** The number is that of the worker that moved last. */
        Choice pick(List<Choice> able, int previous);
    }

    /** The same choices led to other positions than when the prefix was found. */
    public record Divergence(List<Choice> after, List<Position> expected, List<Position> found) {}

    private final List<Prefix> planned;
    private final Picker picker;
    private final @Nullable EffectLog log;
    private final List<Choice> schedule = new ArrayList<>();
    private final List<Effect> effects = new ArrayList<>();
    private Prefix played;
    private int repeatsFrom = Integer.MAX_VALUE;
    private @Nullable Divergence divergence;
    private @Nullable HappensBefore happensBefore;
    private @Nullable BigInteger size;

    /** The log has to hear all that the workers do. Only a reduced search needs one. */
    public Interleaving(Prefix prefix, Picker picker, @Nullable EffectLog log) {
        this.planned = prefix.moves();
        this.played = prefix.reduced ? Prefix.REDUCED : Prefix.EMPTY;
        this.picker = picker;
        this.log = log;
    }

    /** The choice that the prefix makes next; empty past its end. */
    public Optional<Choice> due() {
        return divergence == null && schedule.size() < planned.size()
                ? Optional.of(planned.get(schedule.size()).choice)
                : Optional.empty();
    }

    /**
     * Chooses the next move.
     *
     * @param able not empty, and in the same order in every execution; a worker can be among them that was not before
     * @param positions where they are not what the prefix saw, the rest of the prefix is given up
     */
    public Choice choose(List<Choice> able, List<Position> positions) {
        reached(positions);
        endMove();
        played = due().isPresent() ? planned.get(schedule.size()) : pick(able, positions);
        if (sleeps(played.choice, played.asleep)) {
            repeatsFrom = Math.min(repeatsFrom, schedule.size());
        }
        schedule.add(played.choice);
        if (log != null) {
            log.begin(played.choice.worker());
        }
        return played.choice;
    }

    private Prefix pick(List<Choice> able, List<Position> positions) {
        List<Prefix.Sleeper> asleep = played.asleep.stream()
                .filter(sleeper ->
                        effects.isEmpty() || !sleeper.effect().conflictsWith(effects.get(effects.size() - 1)))
                .toList();
        List<Choice> awake =
                able.stream().filter(choice -> !sleeps(choice, asleep)).toList();
        Choice picked = picker.pick(
                Stream.concat(awake.stream(), able.stream()).distinct().toList(), played.choice.worker());
        List<Choice> first =
                Stream.concat(Stream.of(picked), awake.stream()).distinct().toList();
        List<Integer> workers = Choice.workers(first);
        return new Prefix(
                played,
                first.stream()
                        .sorted(Comparator.comparing(choice -> workers.indexOf(choice.worker())))
                        .toList(),
                true,
                able,
                positions,
                asleep);
    }

    private static boolean sleeps(Choice choice, List<Prefix.Sleeper> asleep) {
        return asleep.stream().anyMatch(sleeper -> sleeper.choice().equals(choice));
    }

    private void endMove() {
        if (log != null && effects.size() < schedule.size()) {
            effects.add(log.end());
        }
    }

    /** Holds positions against the prefix. The last of an execution, at which nothing is chosen, come here too. */
    public void reached(List<Position> positions) {
        if (due().isPresent() && !planned.get(schedule.size()).positions.equals(positions)) {
            divergence = new Divergence(List.copyOf(schedule), planned.get(schedule.size()).positions, positions);
        }
    }

    public Optional<Divergence> divergence() {
        return Optional.ofNullable(divergence);
    }

    /** The choices so far. */
    public List<Choice> schedule() {
        return schedule;
    }

    /** All moves so far, as a prefix that plays them again. */
    public Prefix played() {
        return played;
    }

    public static int switches(List<Choice> schedule) {
        return (int) IntStream.range(1, schedule.size())
                .filter(i -> schedule.get(i).worker() != schedule.get(i - 1).worker())
                .count();
    }

    /** Ask when the play is over, and only if it had a log. */
    public HappensBefore happensBefore() {
        if (happensBefore == null) {
            endMove();
            happensBefore = new HappensBefore(schedule, effects);
        }
        return happensBefore;
    }

    /** How many orders this one stands for, when the play is over: none if another of its class does. */
    public BigInteger covers() {
        if (!played.reduced) {
            return BigInteger.ONE;
        }
        if (size == null) {
            size = repeatsFrom < schedule.size()
                    ? BigInteger.ZERO
                    : happensBefore().size();
        }
        return size;
    }

    /** The order with the fewest switches among those that it stands for. */
    public List<Choice> simplest() {
        List<Choice> simplest = played.reduced ? happensBefore().simplest() : schedule;
        return switches(simplest) < switches(schedule) ? simplest : schedule;
    }

    /** Takes the prefixes that part from this order and that no other has taken, shallowest first. */
    List<Prefix> takeAlternatives() {
        List<Prefix> moves = played.moves();
        List<Prefix> alternatives = new ArrayList<>();
        for (int i = 0; i < moves.size() && i <= repeatsFrom; i++) {
            Prefix move = moves.get(i);
            if (!move.reduced) {
                move.takeAlternative(null, true).ifPresent(alternatives::add);
            } else {
                boolean raced = happensBefore().isRaced(i) || effects.get(i).stopsOthers() || i == repeatsFrom;
                move.takeAlternative(effects.get(i), raced).ifPresent(alternatives::add);
            }
        }
        return alternatives;
    }
}
