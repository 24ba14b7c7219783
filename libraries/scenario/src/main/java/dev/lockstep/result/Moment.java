package dev.lockstep.result;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lockstep.settings.Keyword;
import org.jspecify.annotations.Nullable;

/**
 * One entry of a timeline.
 *
 * @param step the step's number; null for the rollback of a transaction that the scenario left open
 * @param statements how many of the step's statements had been sent by then
 * @param lock what the step begins to wait for
 */
public record Moment(
        String tx,
        @Nullable Integer step,
        Event event,
        int statements,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Lock lock) {
    public Moment(String tx, @Nullable Integer step, Event event, int statements) {
        this(tx, step, event, statements, null);
    }

    public enum Event implements Keyword {
        /** The step's turn came while an earlier one of its transaction was waiting. */
        QUEUED,
        /** The server reported that it waits for a lock. */
        WAITS,
        /** It is done, has failed, or was skipped. */
        ENDS,
        /** It stands before one of its statements, while other steps run. */
        STOPS;

        @JsonCreator
        public static Event parse(String text) {
            return Keyword.parse("event", values(), text);
        }
    }
}
