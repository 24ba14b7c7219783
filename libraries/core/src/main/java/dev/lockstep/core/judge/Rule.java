package dev.lockstep.core.judge;

import java.util.List;

/** How the values at a place are compared, where they differ between two plays of one order. */
sealed interface Rule {
    String describe();

    /**
     * By the row that it names.
     *
     * @param keys the places whose new ids these can be; several if their counters have run side by side
     */
    record Id(List<Place> keys) implements Rule {
        @Override
        public String describe() {
            return "generated ids, compared by the row that they name";
        }
    }

    /** By where else the same value stands. */
    record Token(int length) implements Rule {
        @Override
        public String describe() {
            return "random values, compared by where they recur";
        }
    }

    /** By its distance from the clock. */
    record Time(ClockOffsets offsets) implements Rule {
        @Override
        public String describe() {
            return "times, compared by their distance from the clock";
        }
    }

    /** Only as null or not. */
    record Any() implements Rule {
        @Override
        public String describe() {
            return "values that vary, compared as null or not";
        }
    }
}
