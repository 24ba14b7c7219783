package dev.lockstep.service.engine;

import java.util.List;
import java.util.function.IntPredicate;

/** Says which step comes next. It is asked only when everything has settled. */
public interface Schedule {
    /** No step can come now: there are none left, or only those of units that wait. */
    int NONE = -1;

    /** Starts from the beginning, because a play that was disturbed is played again. */
    void rewind();

    /** The position of the next step in the plan, or {@link #NONE}. A step of a waiting unit queues behind the wait. */
    int next(IntPredicate unitWaits);

    static Schedule fixed(List<Integer> steps) {
        return new Schedule() {
            private int position;

            @Override
            public void rewind() {
                position = 0;
            }

            @Override
            public int next(IntPredicate unitWaits) {
                return position < steps.size() ? steps.get(position++) : NONE;
            }
        };
    }
}
