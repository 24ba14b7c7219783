package dev.lockstep.core.conflict;

import java.util.BitSet;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;

/** All that one move did to what workers share. Two moves whose effects do not conflict can change places. */
public final class Effect {

    /** The worker that was chosen, and those that it frees or starts. */
    private final BitSet workers = new BitSet();

    private final Set<Access> accesses = new HashSet<>();
    private boolean unknown;
    private boolean stopsOthers;

    public boolean conflictsWith(Effect other) {
        return workers.intersects(other.workers) || unknown || other.unknown || conflictsWithAny(other.accesses);
    }

    boolean conflictsWithAny(Collection<Access> others) {
        for (Access access : accesses) {
            for (Access other : others) {
                if (access.conflictsWith(other)) {
                    return true;
                }
            }
        }
        return false;
    }

    void involve(int worker) {
        workers.set(worker);
    }

    void stop(int worker) {
        involve(worker);
        stopsOthers = true;
    }

    /** Whether it ends other workers. It then races with moves of theirs that were never made. */
    public boolean stopsOthers() {
        return stopsOthers;
    }

    void add(Access access) {
        accesses.add(access);
    }

    void addAll(Collection<Access> more) {
        accesses.addAll(more);
    }

    /** It did what is not understood, and so conflicts with everything. */
    void addUnknown() {
        unknown = true;
    }

    boolean isUnknown() {
        return unknown;
    }
}
