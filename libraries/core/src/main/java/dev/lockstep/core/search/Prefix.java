package dev.lockstep.core.search;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The first moves of an interleaving. Prefixes share their beginnings, so a frontier holds each move once. */
public final class Prefix {
    public static final Prefix EMPTY = new Prefix(null, -1, "", 0, 0);

    private final @Nullable Prefix before;
    private final int worker;
    private final Object state;
    private final int preemptions;
    private final int reorderings;

    private Prefix(@Nullable Prefix before, int worker, Object state, int preemptions, int reorderings) {
        this.before = before;
        this.worker = worker;
        this.state = state;
        this.preemptions = preemptions;
        this.reorderings = reorderings;
    }

    /**
     * This prefix and one more move.
     *
     * @param unasked whether it is the move that the picker would make anyway
     */
    Prefix then(int next, boolean unasked, List<Integer> able, Object from) {
        boolean free = !able.contains(worker);
        return new Prefix(
                this, next, from, preemptions + (!unasked && !free ? 1 : 0), reorderings + (!unasked && free ? 1 : 0));
    }

    /** How often the picker was overruled while the worker that had the turn could go on. */
    public int preemptions() {
        return preemptions;
    }

    /** How often it was overruled when the turn was free. */
    int reorderings() {
        return reorderings;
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
}
