package dev.lockstep.cli.check;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lockstep.result.RunResult;
import dev.lockstep.scenario.Observation;
import dev.lockstep.settings.Keyword;
import dev.lockstep.settings.Settings;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What the check command found.
 *
 * @param ok whether something was checked, and nothing failed
 */
public record Checks(boolean ok, long passed, long failed, long notRun, List<Check> checks, List<RunResult> runs) {
    public enum Status implements Keyword {
        PASSED,
        FAILED,
        NOT_RUN
    }

    /**
     * One expect block held against one run.
     *
     * @param settings those of the run; null if the block matched none
     * @param reason why it matched none
     * @param seconds how long its run took, which is not in the JSON, so that the same input gives the same text
     */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record Check(
            String scenario,
            String source,
            int line,
            Status status,
            @Nullable Settings settings,
            List<Observation.Miss> misses,
            @Nullable String reason,
            @JsonIgnore double seconds) {

        String place() {
            return source + ":" + line;
        }
    }

    static Checks of(List<Check> checks, List<RunResult> runs) {
        Function<Status, Long> count = status ->
                checks.stream().filter(check -> check.status == status).count();
        long passed = count.apply(Status.PASSED);
        long failed = count.apply(Status.FAILED);
        return new Checks(passed > 0 && failed == 0, passed, failed, count.apply(Status.NOT_RUN), checks, runs);
    }
}
