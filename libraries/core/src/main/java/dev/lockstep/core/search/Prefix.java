package dev.lockstep.core.search;

import dev.lockstep.core.conflict.Effect;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The first choices of a schedule. Prefixes share their beginnings, so a frontier holds each choice once. */
public final class Prefix {
    /** Where a search of every order begins. */
    public static final Prefix EMPTY = new Prefix(false);

    /** Where a search of one order from each class begins. */
    static final Prefix REDUCED = new Prefix(true);

    /** A move that need not be made, because all that can follow it is played elsewhere. */
    record Sleeper(Choice choice, Effect effect) {}

    private final @Nullable Prefix before;
    final boolean reduced;
    final Choice choice;
    final List<Choice> able;

    /** What the workers stood at when its last choice was made. */
    final List<Position> positions;

    /** Whether that is the choice that the picker would make anyway. */
    final boolean picked;

    final List<Sleeper> asleep;
    private final int preemptions;

    /** How often the picker was overruled when the turn was free. */
    final int reorderings;

    /** How many of its moves do not go as their workers would make them. */
    final int variants;

    /** The choices that are yet to be tried in place of its last. The frontier's lock guards them. */
    private List<Choice> untried;

    private Prefix(boolean reduced) {
        this.before = null;
        this.reduced = reduced;
        this.choice = Choice.of(-1);
        this.able = List.of();
        this.positions = List.of();
        this.picked = true;
        this.asleep = List.of();
        this.preemptions = 0;
        this.reorderings = 0;
        this.variants = 0;
        this.untried = List.of();
    }

    /** A prefix and the first of these choices. */
    Prefix(
            Prefix before,
            List<Choice> choices,
            boolean picked,
            List<Choice> able,
            List<Position> positions,
            List<Sleeper> asleep) {
        this.before = before;
        this.reduced = before.reduced;
        this.choice = choices.get(0);
        this.able = able;
        this.positions = positions;
        this.picked = picked;
        this.asleep = asleep;
        boolean free = able.stream().noneMatch(other -> other.worker() == before.choice.worker());
        boolean stays = choice.variant() != 0 && choice.worker() == before.choice.worker();
        this.preemptions = before.preemptions + (!picked && !free && !stays ? 1 : 0);
        this.reorderings = before.reorderings + (!picked && free ? 1 : 0);
        this.variants = before.variants + (choice.variant() == 0 ? 0 : 1);
        this.untried = choices.subList(1, choices.size());
    }

    /**
     * This prefix with the next choice in place of its last. Only the first to ask gets it.
     *
     * @param effect what that move did, which then sleeps; null if it is to stay awake
     */
    Optional<Prefix> takeAlternative(@Nullable Effect effect) {
        if (before == null || untried.isEmpty()) {
            return Optional.empty();
        }
        List<Sleeper> sleepers = effect == null
                ? asleep
                : Stream.concat(asleep.stream(), Stream.of(new Sleeper(choice, effect)))
                        .toList();
        Prefix alternative = new Prefix(before, untried, false, able, positions, sleepers);
        untried = List.of();
        return Optional.of(alternative);
    }

    /** How often the picker was overruled while the worker that had the turn could go on. */
    public int preemptions() {
        return preemptions;
    }

    /** Whether its last move can go in another way too. */
    boolean hasVariants() {
        return able.stream().anyMatch(other -> other.worker() == choice.worker() && !other.equals(choice));
    }

    /** Its beginnings from one choice long up to itself. */
    List<Prefix> moves() {
        List<Prefix> moves = new ArrayList<>();
        for (Prefix move = this; move.before != null; move = move.before) {
            moves.add(move);
        }
        Collections.reverse(moves);
        return moves;
    }
}
