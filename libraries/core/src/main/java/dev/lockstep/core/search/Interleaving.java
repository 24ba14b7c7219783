package dev.lockstep.core.search;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One order of moves, made up as it is played. It follows a prefix, and after that picks among the workers that can
 * move and notes the others for later. So no order is ever tried that needs a waiting worker to move.
 */
public final class Interleaving {
    /** Picks the worker that moves next, from those that can. */
    public interface Picker {
        /** Stays with one worker for as long as it can, which makes the simplest orders come first. */
        Picker STEADY = (able, previous) -> able.contains(previous) ? previous : able.get(0);

        int pick(List<Integer> able, int previous);
    }

    /** The same moves led to another state than when the prefix was found. */
    public record Divergence(List<Integer> after, Object expected, Object found) {}

    private final List<Prefix> planned;
    private final Picker picker;
    private final List<Integer> workers = new ArrayList<>();
    private final List<Prefix> branches = new ArrayList<>();
    private Prefix played = Prefix.EMPTY;
    private @Nullable Divergence divergence;

    public Interleaving(Prefix prefix, Picker picker) {
        this.planned = prefix.moves();
        this.picker = picker;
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
        if (due().isPresent()) {
            played = planned.get(workers.size());
        } else {
            int picked = picker.pick(able, played.worker());
            for (int other : able) {
                if (other != picked) {
                    branches.add(played.then(other, false, able, state));
                }
            }
            played = played.then(picked, true, able, state);
        }
        workers.add(played.worker());
        return played.worker();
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

    public int switches() {
        return (int) IntStream.range(1, workers.size())
                .filter(i -> !workers.get(i).equals(workers.get(i - 1)))
                .count();
    }

    /** The prefixes of the orders that part from this one after its own prefix, shallowest first. */
    public List<Prefix> branches() {
        return branches;
    }
}
