package dev.lockstep.core.search;

import dev.lockstep.core.conflict.Effect;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The first moves of an interleaving. Prefixes share their beginnings, so a frontier holds each move once. */
public final class Prefix {

    /** Where a search of every order begins. */
    public static final Prefix EMPTY = new Prefix(false);

    /** Where a search of one order from each class begins. */
    static final Prefix REDUCED = new Prefix(true);

    private final @Nullable Prefix before;
    private final boolean reduced;
    private final int worker;
    private final List<Integer> able;
    private final Object state;
    private final boolean picked;
    private final List<Effect> asleep;
    private final int preemptions;
    private final int reorderings;

    /** The workers that are yet to be tried in place of its last move. The frontier's lock guards them. */
    private List<Integer> untried;

    private Prefix(boolean reduced) {
        this.before = null;
        this.reduced = reduced;
        this.worker = -1;
        this.able = List.of();
        this.state = "";
        this.picked = true;
        this.asleep = List.of();
        this.preemptions = 0;
        this.reorderings = 0;
        this.untried = List.of();
    }

    /**
     * A prefix and one more move, by the first of these workers.
     *
     * @param picked whether it is the move that the picker would make anyway
     * @param asleep the moves that need not be made here, because all that can follow them is played elsewhere
     */
    Prefix(
            Prefix before,
            List<Integer> workers,
            boolean picked,
            List<Integer> able,
            Object state,
            List<Effect> asleep) {
        boolean free = !able.contains(before.worker);
        this.before = before;
        this.reduced = before.reduced;
        this.worker = workers.get(0);
        this.able = able;
        this.state = state;
        this.picked = picked;
        this.asleep = asleep;
        this.preemptions = before.preemptions + (!picked && !free ? 1 : 0);
        this.reorderings = before.reorderings + (!picked && free ? 1 : 0);
        this.untried = workers.subList(1, workers.size());
    }

    /**
     * This prefix with the next worker in place of its last move. Only the first to ask gets it.
     *
     * @param effect what that move did, which then sleeps; null if it is to stay awake
     */
    Optional<Prefix> takeAlternative(@Nullable Effect effect) {
        if (before == null || untried.isEmpty()) {
            return Optional.empty();
        }
        Prefix alternative = new Prefix(
                before,
                untried,
                false,
                able,
                state,
                Stream.concat(asleep.stream(), Stream.ofNullable(effect)).toList());
        untried = List.of();
        return Optional.of(alternative);
    }

    /** How often the picker was overruled while the worker that had the turn could go on. */
    public int preemptions() {
        return preemptions;
    }

    /** How often it was overruled when the turn was free. */
    int reorderings() {
        return reorderings;
    }

    boolean reduced() {
        return reduced;
    }

    boolean picked() {
        return picked;
    }

    List<Effect> asleep() {
        return asleep;
    }

    int worker() {
        return worker;
    }

    /** What the workers stood at when its last move was chosen. */
    Object state() {
        return state;
    }

    /** Its beginnings from one move long up to itself. */
    List<Prefix> moves() {
        List<Prefix> moves = new ArrayList<>();
        for (Prefix move = this; move.before != null; move = move.before) {
            moves.add(move);
        }
        Collections.reverse(moves);
        return moves;
    }

    Prefix root() {
        return reduced ? REDUCED : EMPTY;
    }
}
