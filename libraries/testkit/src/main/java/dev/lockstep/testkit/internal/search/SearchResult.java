package dev.lockstep.testkit.internal.search;

import dev.lockstep.core.compare.ValuePath;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.spec.FaultKind;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What a search came to.
 *
 * @param findings in the order in which they were met
 * @param reached the fewest preemptions of an order that has not been played, where that is known
 * @param skipped whether orders that cannot differ from a played one were left out
 * @param whereabouts where the calls stood when the time ran out
 * @param notUnderstood a statement that keeps orders from being skipped
 * @param multiplying the statements at which most orders parted
 * @param faults how many of each kind were played; empty if the search did not get to them
 * @param masked the places that were not compared as they stand, by how they were compared instead
 */
public record SearchResult(
        List<Met> findings,
        End end,
        long played,
        int reached,
        boolean skipped,
        String whereabouts,
        Optional<String> notUnderstood,
        List<String> multiplying,
        boolean metDeadlock,
        Map<FaultKind, Long> faults,
        Map<String, Set<ValuePath>> masked,
        boolean hasNoGap) {
    /** A finding, and the number of the order that had it. */
    public record Met(RaceFinding finding, long order) {}

    /** Why a search stopped. */
    public enum End {
        EXHAUSTED,
        BOUND,
        TIME,
        /** It had found enough. */
        FOUND
    }
}
