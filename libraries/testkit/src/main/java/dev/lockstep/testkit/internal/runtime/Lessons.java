package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.stack.CallSite;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** What the executions of a race have shown of its calls, as far as later ones are run differently for it. */
public final class Lessons {
    /** These read what a commit between them and their write would reset. */
    private static final Set<String> OF_LAST_STATEMENT = Set.of("row_count", "warning_count", "warnings");

    /** The loops that wait for another call, by the shapes of their statements, each with where it is. */
    private final Map<List<String>, CallSite> polls = new ConcurrentHashMap<>();

    private final Set<Set<String>> endingByThemselves = ConcurrentHashMap.newKeySet();
    /** How many tasks an executor runs at once, where more have been given to it. */
    private final Map<String, Integer> capacities = new ConcurrentHashMap<>();

    private final Set<String> irregular = ConcurrentHashMap.newKeySet();

    /** The tasks that somebody has been seen to wait for. */
    final Set<Integer> awaited = ConcurrentHashMap.newKeySet();

    private final AtomicInteger learnt = new AtomicInteger();
    private volatile boolean keepsCommits;

    /** Whether a batch has gone whole because its driver merges the entries. */
    volatile boolean metMergedBatch;

    /** Whether such a batch is split all the same, which is good for finding deadlocks and nothing else. */
    volatile boolean splitsMergedBatches;

    /** It grows with each lesson. */
    int count() {
        return learnt.get();
    }

    Set<List<String>> cycles() {
        return polls.keySet();
    }

    void polls(List<String> cycle, CallSite site) {
        if (!endingByThemselves.contains(Set.copyOf(cycle)) && polls.putIfAbsent(cycle, site) == null) {
            learnt.incrementAndGet();
        }
    }

    void endsByItself(List<String> cycle) {
        endingByThemselves.add(Set.copyOf(cycle));
        polls.remove(cycle);
        learnt.incrementAndGet();
    }

    OptionalInt capacityOf(String executor) {
        Integer known = capacities.get(executor);
        return known == null || irregular.contains(executor) ? OptionalInt.empty() : OptionalInt.of(known);
    }

    /** Whether a task has ever had to wait for one of its threads. */
    boolean queues(String executor) {
        return capacities.containsKey(executor);
    }

    boolean isIrregular(String executor) {
        return irregular.contains(executor);
    }

    void isFull(String executor, int tasks) {
        if (capacities.putIfAbsent(executor, tasks) == null) {
            learnt.incrementAndGet();
        }
    }

    /** It has begun a task when it was thought to be full. */
    void hasNoFixedCapacity(String executor) {
        irregular.add(executor);
        learnt.incrementAndGet();
    }

    void hears(SqlDescription sql) {
        if (!keepsCommits && sql.hasAny(OF_LAST_STATEMENT)) {
            keepsCommits = true;
            learnt.incrementAndGet();
        }
    }

    /** Whether a write under auto-commit stays one operation with its commit. */
    boolean keepsCommits() {
        return keepsCommits;
    }

    public boolean metMergedBatch() {
        return metMergedBatch;
    }

    public void splitMergedBatches() {
        splitsMergedBatches = true;
    }

    /** What a reader must know of them. */
    public void addTo(Notes notes) {
        polls.values()
                .forEach(
                        site -> notes.insist(
                                "A call polls"
                                        + site.userFrame()
                                                .map(frame -> " " + CallSite.link(frame))
                                                .orElse("")
                                        + ". It got no turn for a poll that could not have succeeded, so it never gave up while another call could move."));
        if (keepsCommits) {
            notes.insist(
                    "A statement asks what the last one did, so no call was let in between a write under auto-commit and its commit.");
        }
    }
}
