package dev.lockstep.core.undo;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.Snapshot;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the race has done to one table, and how to take it back.
 *
 * @param cleared what becomes of its journal, if it has one
 * @param written every image of a row that the race made
 * @param restored the rows that come back
 * @param moved whether it updated or deleted any row, even to no effect
 * @param others what other clients have done to it
 */
record Reversal(
        Snapshot.Difference difference,
        Optional<RowWriter.Repair> repair,
        Optional<RowWriter.Cleared> cleared,
        List<List<@Nullable String>> written,
        List<List<@Nullable String>> restored,
        boolean moved,
        Others others) {
    /**
     * Other clients' writes.
     *
     * @param clients empty where they are not known
     * @param entangled in how many rows a change of the race stays, because it cannot be told from theirs
     */
    record Others(boolean any, Set<String> clients, int entangled) {
        static final Others NONE = new Others(false, Set.of(), 0);
    }

    Table table() {
        return difference.table();
    }

    boolean hasWork() {
        return repair.isPresent()
                || cleared.filter(journal -> !journal.done().isEmpty()).isPresent();
    }

    static boolean sameKeys(Table table, List<List<@Nullable String>> some, List<List<@Nullable String>> others) {
        return some.size() == others.size()
                && some.stream()
                        .map(table::keyOf)
                        .collect(toSet())
                        .equals(others.stream().map(table::keyOf).collect(toSet()));
    }
}
