package dev.lockstep.service.judge;

import java.util.List;
import java.util.stream.Stream;

/**
 * Units of work to be played one after the other.
 *
 * @param steps for each unit in turn, the positions of its steps
 */
record Serial(List<Integer> units, List<List<Integer>> steps) {
    static final Serial EMPTY = new Serial(List.of(), List.of());

    Serial then(int unit, List<Integer> ownSteps) {
        return new Serial(
                Stream.concat(units.stream(), Stream.of(unit)).toList(),
                Stream.concat(steps.stream(), Stream.of(ownSteps)).toList());
    }

    List<Integer> allSteps() {
        return steps.stream().flatMap(List::stream).toList();
    }
}
