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

    private final Fork fork;

    /** Whether the next choice of its fork has been taken. */
    private boolean superseded;

    /** What the prefixes that differ in their last choice only have in common. The frontier's lock guards it. */
    private static final class Fork {
        /** The variants of the first choice come before the other workers. */
        List<Choice> untried = List.of();

        /** Whether other workers have to be tried too. */
        boolean open;

        /** The one that was taken last, once it has been played. */
        @Nullable
        Prefix played;

        @Nullable
        Effect effectOfPlayed;
    }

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
        this.fork = new Fork();
    }

    /** A prefix and the first of these choices. */
    Prefix(
            Prefix before,
            List<Choice> choices,
            boolean picked,
            List<Choice> able,
            List<Position> positions,
            List<Sleeper> asleep) {
        this(before, choices, picked, able, positions, asleep, new Fork());
        // A move that sleeps is not played here, so nothing would show what it races with.
        fork.open = asleep.stream().anyMatch(sleeper -> sleeper.choice.worker() == choice.worker());
    }

    private Prefix(
            Prefix before,
            List<Choice> choices,
            boolean picked,
            List<Choice> able,
            List<Position> positions,
            List<Sleeper> asleep,
            Fork fork) {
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
        this.fork = fork;
        fork.untried = choices.subList(1, choices.size());
        fork.played = null;
        fork.effectOfPlayed = null;
    }

    /**
     * Hears that its last move was played, and gives the prefix with the next choice in that place, if that is due. Only the first to ask gets it.
     *
     * @param effect what the move did, which then sleeps; null if it is to stay awake
     * @param raced whether other workers have to be tried in its place, and not only its variants
     */
    Optional<Prefix> takeAlternative(@Nullable Effect effect, boolean raced) {
        if (before == null || fork.untried.isEmpty()) {
            return Optional.empty();
        }
        fork.open |= raced;
        boolean isLatest = !superseded;
        Prefix latest = isLatest ? this : fork.played;
        Effect done = isLatest ? effect : fork.effectOfPlayed;
        if (latest == null) {
            return Optional.empty();
        }
        if (!fork.open && fork.untried.get(0).worker() != latest.choice.worker()) {
            // The race can still turn up behind an earlier choice of this fork.
            if (!latest.picked) {
                fork.played = latest;
                fork.effectOfPlayed = done;
            }
            return Optional.empty();
        }
        List<Sleeper> sleepers = done == null
                ? latest.asleep
                : Stream.concat(latest.asleep.stream(), Stream.of(new Sleeper(latest.choice, done)))
                        .toList();
        latest.superseded = true;
        return Optional.of(new Prefix(before, fork.untried, false, able, positions, sleepers, fork));
    }

    /** If no play got to its end, the next choice is still tried there. */
    Optional<Prefix> takeAlternativeIfUnplayed() {
        return superseded || fork.played == this ? Optional.empty() : takeAlternative(null, true);
    }

    /** How often the picker was overruled while the worker that had the turn could go on. */
    public int preemptions() {
        return preemptions;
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
