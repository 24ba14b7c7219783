package dev.lockstep.core.conflict;

import java.util.BitSet;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;

/** All that one move did to what workers share. Two moves whose effects do not conflict can change places. */
public final class Effect {

    private final int mover;
    private final BitSet workers = new BitSet();
    private final Set<Access> accesses = new HashSet<>();
    private boolean unknown;

    Effect(int mover) {
        this.mover = mover;
        workers.set(mover);
    }

    /** The worker that was chosen. Others take part if it frees them. */
    public int mover() {
        return mover;
    }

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
