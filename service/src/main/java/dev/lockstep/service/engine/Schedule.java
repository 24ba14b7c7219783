package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.conflict.EffectLog;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Says who moves next. It is asked only when everything has settled. */
public interface Schedule {
    /** Where a unit stands. */
    enum Standing {
        BETWEEN_STEPS,
        /** In a step, before one of its statements. */
        STOPPED,
        WAITING
    }

    /**
     * A unit's turn. One that comes while the unit waits queues behind the wait.
     *
     * @param step the position of a step in the plan, or {@link #GO_ON} with the one in which it has stopped
     * @param statements how many it may send before it stops, or {@link #AS_BEFORE}
     */
    record Turn(int unit, int step, int statements) {
        public static final int GO_ON = -1;
        public static final int AS_BEFORE = -1;
        static final int ANY = Integer.MAX_VALUE;
    }

    /** Starts from the beginning, because a play that was disturbed is played again. */
    void rewind();

    /**
     * Empty if there is none now: none are left, or only those of units that wait.
     *
     * @param leftToChance whether the server has had a say in which waiting statement went on
     */
    Optional<Turn> next(List<Standing> units, boolean leftToChance);

    /** What hears of the statements of the play that begins, if anything does. */
    default @Nullable EffectLog log() {
        return null;
    }

    /** Whether the units run one after the other, so that a wait would never end. */
    default boolean serial() {
        return false;
    }

    /** These steps, each stopping where the file says. */
    static Schedule fixed(Plan plan, List<Integer> steps) {
        return new Fixed(plan, steps, false);
    }

    /** A list of steps. */
    final class Fixed implements Schedule {
        private final Plan plan;
        private final List<Integer> steps;
        private final boolean serial;
        private int position;

        Fixed(Plan plan, List<Integer> steps, boolean serial) {
            this.plan = plan;
            this.steps = steps;
            this.serial = serial;
        }

        @Override
        public void rewind() {
            position = 0;
        }

        @Override
        public Optional<Turn> next(List<Standing> units, boolean leftToChance) {
            if (position == steps.size()) {
                return Optional.of(units.indexOf(Standing.STOPPED))
                        .filter(unit -> unit >= 0)
                        .map(unit -> new Turn(unit, Turn.GO_ON, Turn.ANY));
            }
            int step = steps.get(position++);
            Integer stopAfter = serial ? null : plan.steps().get(step).stopAfter();
            return Optional.of(new Turn(plan.unitOf(step), step, requireNonNullElse(stopAfter, Turn.ANY)));
        }

        @Override
        public boolean serial() {
            return serial;
        }
    }
}
