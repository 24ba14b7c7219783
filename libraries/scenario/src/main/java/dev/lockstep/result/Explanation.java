package dev.lockstep.result;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Why a run has its verdict.
 *
 * @param serialOrder the serial order that matches a safe run
 * @param contradictions for an anomaly, how each serial order that was tried differs from the run
 * @param text the same in words
 */
public record Explanation(
        @Nullable List<String> serialOrder,
        List<Contradiction> contradictions,
        List<LostUpdate> lostUpdates,
        String text) {

    /**
     * The first difference between the run and a serial order.
     *
     * @param step the step that saw something else; null if it is the final rows that differ
     * @param table the final rows that differ
     */
    public record Contradiction(
            List<String> order,
            @Nullable Integer step,
            @Nullable String table,
            String actual,
            String serial) {}

    /** A committed value that another transaction overwrote without having seen it. */
    public record LostUpdate(
            String entity,
            @Nullable Object id,
            String attribute,
            String loser,
            @Nullable Object lost,
            String overwriter,
            @Nullable Object read,
            @Nullable Object wrote) {}
}
