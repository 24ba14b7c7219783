package dev.lockstep.service.engine;

import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.StepResult;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.mapping.Change;
import dev.lockstep.service.mapping.Row;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one step did in one play. Its lane writes it, and others read it after the scheduler has seen it end. */
public final class StepTrace {
    final int index;
    final Step step;
    final List<SentStatement> sent = new ArrayList<>();
    final List<Change> changes = new ArrayList<>();
    StepResult.Status status = StepResult.Status.SKIPPED;
    boolean waited;

    /** It failed in a way that in the file's own order would be a mistake. */
    boolean excused;

    @Nullable
    List<Row> rows;

    @Nullable
    Long updated;

    @Nullable
    Integer releasedBy;

    @Nullable
    Failure failure;

    StepTrace(int index, Step step) {
        this.index = index;
        this.step = step;
    }

    public int index() {
        return index;
    }

    public Step step() {
        return step;
    }

    public boolean done() {
        return status == StepResult.Status.DONE;
    }

    public @Nullable List<Row> rows() {
        return rows;
    }

    public @Nullable Long updated() {
        return updated;
    }

    public @Nullable Failure failure() {
        return failure;
    }

    public List<Change> changes() {
        return changes;
    }

    /** Whether Hibernate had written pending changes, as it does before a query, by the time that the step failed. */
    public boolean flushedBeforeFailing() {
        return failure != null
                && sent.stream()
                        .limit(Math.max(0, sent.size() - 1))
                        .anyMatch(statement -> statement.sql().matches("(?s)(insert|update|delete) .*"));
    }

    boolean failedWith(FailureKind kind) {
        return failure != null && failure.kind() == kind;
    }

    public StepResult result() {
        return new StepResult(
                step.tx(),
                step.describe(),
                status,
                waited,
                sent.stream().map(SentStatement::text).toList(),
                rows == null ? null : rows.stream().map(Row::shown).toList(),
                updated,
                releasedBy,
                failure,
                failure != null && step.caught() && !step.verb().endsTransaction());
    }
}
