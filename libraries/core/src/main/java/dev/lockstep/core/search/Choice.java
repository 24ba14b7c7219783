package dev.lockstep.core.search;

import java.util.List;

/**
 * One decision of the search: who moves next, and how.
 *
 * @param worker has to be the same number in every execution, in whichever order workers join it
 * @param variant 0 for the move as the worker would make it, and others for the other ways in which it can go
 */
public record Choice(int worker, int variant) {
    public static Choice of(int worker) {
        return new Choice(worker, 0);
    }

    public static List<Integer> workers(List<Choice> schedule) {
        return schedule.stream().map(Choice::worker).toList();
    }
}
