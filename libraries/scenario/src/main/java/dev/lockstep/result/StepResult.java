package dev.lockstep.result;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lockstep.settings.Keyword;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one step did. Steps are numbered from 1, in the file's order.
 *
 * @param text the step in words
 * @param sql the statements that it sent, with their values
 * @param rows what it saw; null for a step that reads nothing
 * @param updated how many rows its statement matched
 * @param releasedBy the step after which its wait ended
 * @param caught whether it failed and the transaction carried on
 * @param stopped whether it is a {@code require} that was false, and so rolled its transaction back
 * @param lock the last that it waited for, or the one with which it lost a deadlock
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record StepResult(
        String tx,
        String text,
        Status status,
        boolean waited,
        List<String> sql,
        @Nullable List<Map<String, @Nullable Object>> rows,
        @Nullable Long updated,
        @Nullable Integer releasedBy,
        @Nullable Failure failure,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean caught,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean stopped,
        @Nullable Lock lock) {
    public StepResult(
            String tx,
            String text,
            Status status,
            boolean waited,
            List<String> sql,
            @Nullable List<Map<String, @Nullable Object>> rows,
            @Nullable Long updated,
            @Nullable Integer releasedBy,
            @Nullable Failure failure,
            boolean caught,
            boolean stopped) {
        this(tx, text, status, waited, sql, rows, updated, releasedBy, failure, caught, stopped, null);
    }

    public StepResult(
            String tx,
            String text,
            Status status,
            boolean waited,
            List<String> sql,
            @Nullable List<Map<String, @Nullable Object>> rows,
            @Nullable Long updated,
            @Nullable Integer releasedBy,
            @Nullable Failure failure,
            boolean caught) {
        this(tx, text, status, waited, sql, rows, updated, releasedBy, failure, caught, false);
    }

    public enum Status implements Keyword {
        DONE,
        FAILED,
        SKIPPED;

        @JsonCreator
        public static Status parse(String text) {
            return Keyword.parse("status", values(), text);
        }
    }
}
