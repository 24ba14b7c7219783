package dev.lockstep.testkit.internal.limits;

import dev.lockstep.testkit.internal.stack.CallSite;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** What a reader must know of a race besides its result, each thing once. */
public final class Notes {
    private static final int MOST = 20;

    private final Set<String> notes = new LinkedHashSet<>();
    private final Set<String> gaps = new LinkedHashSet<>();
    private final Map<String, String> uncontrolled = new LinkedHashMap<>();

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

    /** A thread that the race does not control has worked during it. No bound excuses that. */
    public synchronized void uncontrolled(Thread thread, String did, CallSite site) {
        String where =
                site.userFrame().map(frame -> ", " + CallSite.link(frame)).orElse("");
        if (uncontrolled.size() < MOST) {
            uncontrolled.putIfAbsent(
                    did + where,
                    "The thread '" + (thread.getName().isEmpty() ? thread : thread.getName()) + "' " + did + where
                            + ".");
        }
    }

    /** What such threads did, followed by what to do about it. Empty if there was none. */
    public synchronized List<String> uncontrolled() {
        return uncontrolled.isEmpty()
                ? List.of()
                : Stream.concat(
                                uncontrolled.values().stream().limit(3),
                                Stream.of(
                                        "Lockstep does not control that thread. If a call gives it the work, have the application use  executor = Race.watch(executor);"
                                                + "  If it is a job of its own, switch it off in this test."))
                        .toList();
    }

    public synchronized List<String> notes() {
        return List.copyOf(notes);
    }

    public synchronized List<String> gaps() {
        return List.copyOf(gaps);
    }
}
