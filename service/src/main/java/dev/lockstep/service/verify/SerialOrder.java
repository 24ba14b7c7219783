package dev.lockstep.service.verify;

import java.util.List;

/**
 * Units of work to be played one after the other.
 *
 * @param steps for each unit in turn, the positions of its steps
 */
record SerialOrder(List<Integer> units, List<List<Integer>> steps) {
    List<Integer> allSteps() {
        return steps.stream().flatMap(List::stream).toList();
    }
}
