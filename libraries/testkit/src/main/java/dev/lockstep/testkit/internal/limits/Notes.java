package dev.lockstep.testkit.internal.limits;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What a reader must know of a race besides its result, each thing once. */
public final class Notes {
    private static final int MOST = 20;

    private final Set<String> notes = new LinkedHashSet<>();
    private final Set<String> gaps = new LinkedHashSet<>();

    public synchronized void add(String note) {
        if (notes.size() < MOST) {
            notes.add(note);
        }
    }

    /** One of the few that no number of others may crowd out. */
    public synchronized void insist(String note) {
        notes.add(note);
    }

    /** Some orders cannot be played, so the search cannot be complete. */
    public synchronized void gap(String reason) {
        if (gaps.size() < MOST) {
            gaps.add(reason);
        }
    }

    public synchronized List<String> notes() {
        return List.copyOf(notes);
    }

    public synchronized List<String> gaps() {
        return List.copyOf(gaps);
    }
}
