package dev.lockstep.core.database;

import java.util.Collections;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Who waits for whom. */
public final class WaitGraph {

    private WaitGraph() {}

    /** Strikes out those who wait only for sessions that can go on. Whoever is left waits in a circle. */
    public static boolean hasCircle(Map<Long, Set<Long>> blockers) {
        Set<Long> stuck = new HashSet<>(blockers.keySet());
        for (int round = 0; round < blockers.size(); round++) {
            blockers.forEach((session, ahead) -> {
                if (Collections.disjoint(ahead, stuck)) {
                    stuck.remove(session);
                }
            });
        }
        return !stuck.isEmpty();
    }
}
