package dev.lockstep.core.search;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.conflict.Effect;
import dev.lockstep.core.conflict.EffectLog;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Collectors;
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

    /** Picks the worker that moves next, from those that can. Those that had better not come last. */
    public interface Picker {
        /** Stays with one worker for as long as it can, which makes the simplest orders come first. */
        Picker STEADY = (able, previous) -> able.contains(previous) ? previous : able.get(0);

        int pick(List<Integer> able, int previous);
    }

    /** The same moves led to another state than when the prefix was found. */
    public record Divergence(List<Integer> after, Object expected, Object found) {}

    private final List<Prefix> planned;
    private final Picker picker;
    private final @Nullable EffectLog log;
    private final List<Integer> workers = new ArrayList<>();
    private final List<Effect> effects = new ArrayList<>();
    private Prefix played;
    private int repeatsFrom = Integer.MAX_VALUE;
    private @Nullable Divergence divergence;
    private @Nullable Causality causality;
    private @Nullable BigInteger size;

    /** The log has to hear all that the workers do. Only a reduced search needs one. */
    public Interleaving(Prefix prefix, Picker picker, @Nullable EffectLog log) {
        this.planned = prefix.moves();
        this.played = prefix.root();
        this.picker = picker;
        this.log = log;
    }

    /** The worker that the prefix moves next; empty past its end. */
    public OptionalInt due() {
        return divergence == null && workers.size() < planned.size()
                ? OptionalInt.of(planned.get(workers.size()).worker())
                : OptionalInt.empty();
    }

    /**
     * Chooses the next move.
     *
     * @param able in ascending order, and not empty
     * @param state what the workers stand at; where it is not what the prefix saw, the rest of the prefix is given up
     */
    public int choose(List<Integer> able, Object state) {
        reached(state);
        endMove();
        played = due().isPresent() ? planned.get(workers.size()) : pick(able, state);
        if (played.asleep().stream().anyMatch(sleeper -> sleeper.mover() == played.worker())) {
            repeatsFrom = Math.min(repeatsFrom, workers.size());
        }
        workers.add(played.worker());
        if (log != null) {
            log.begin(played.worker());
        }
        return played.worker();
    }

    private Prefix pick(List<Integer> able, Object state) {
        List<Effect> asleep = played.asleep().stream()
                .filter(sleeper -> effects.isEmpty() || !sleeper.conflictsWith(effects.get(effects.size() - 1)))
                .toList();
        Map<Boolean, List<Integer>> sleeps = able.stream()
                .collect(Collectors.partitioningBy(
                        worker -> asleep.stream().anyMatch(sleeper -> sleeper.mover() == worker)));
        List<Integer> awake = requireNonNull(sleeps.get(false));
        int picked = picker.pick(
                Stream.concat(awake.stream(), requireNonNull(sleeps.get(true)).stream())
                        .toList(),
                played.worker());
        return new Prefix(
                played,
                Stream.concat(Stream.of(picked), awake.stream()).distinct().toList(),
                true,
                able,
                state,
                asleep);
    }

    private void endMove() {
        if (log != null && effects.size() < workers.size()) {
            effects.add(log.end());
        }
    }

    /** Holds a state against the prefix. The last state of a play, in which nothing is chosen, comes here too. */
    public void reached(Object state) {
        if (due().isPresent() && !planned.get(workers.size()).state().equals(state)) {
            divergence = new Divergence(
                    List.copyOf(workers), planned.get(workers.size()).state(), state);
        }
    }

    public Optional<Divergence> divergence() {
        return Optional.ofNullable(divergence);
    }

    /** The worker of each move. */
    public List<Integer> workers() {
        return workers;
    }

    /** All moves so far, as a prefix that plays them again. */
    public Prefix played() {
        return played;
    }

    public static int switches(List<Integer> workers) {
        return (int) IntStream.range(1, workers.size())
                .filter(i -> !workers.get(i).equals(workers.get(i - 1)))
                .count();
    }

    /** Ask when the play is over, and only if it had a log. */
    public Causality causality() {
        if (causality == null) {
            endMove();
            causality = new Causality(effects);
        }
        return causality;
    }

    /** How many orders this one stands for, when the play is over: none if another of its class does. */
    public BigInteger covers() {
        if (!played.reduced()) {
            return BigInteger.ONE;
        }
        if (size == null) {
            size = repeatsFrom < workers.size() ? BigInteger.ZERO : causality().size();
        }
        return size;
    }

    /** The workers of the order with the fewest switches among those that it stands for. */
    public List<Integer> simplest() {
        List<Integer> simplest = played.reduced() ? causality().simplest() : workers;
        return switches(simplest) < switches(workers) ? simplest : workers;
    }

    /** Takes the prefixes that part from this order and that no other has taken, shallowest first. */
    List<Prefix> takeAlternatives() {
        List<Prefix> moves = played.moves();
        List<Prefix> alternatives = new ArrayList<>();
        for (int i = 0; i < moves.size() && i <= repeatsFrom; i++) {
            Prefix move = moves.get(i);
            if (!move.reduced()) {
                move.takeAlternative(null).ifPresent(alternatives::add);
            } else if (causality().isRaced(i) || !move.picked() || i == repeatsFrom) {
                move.takeAlternative(effects.get(i)).ifPresent(alternatives::add);
            }
        }
        return alternatives;
    }
}
