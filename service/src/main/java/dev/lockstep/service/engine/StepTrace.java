package dev.lockstep.service.engine;

import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.result.Lock;
import dev.lockstep.result.StepResult;
import dev.lockstep.scenario.Step;
import dev.lockstep.service.mapping.Change;
import dev.lockstep.service.mapping.Row;
import dev.lockstep.settings.InputException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one step did in one play. Its lane writes it, and others read it after the scheduler has seen it end. */
public final class StepTrace {
    final int index;
    final Step step;
    final List<SentStatement> sent = new ArrayList<>();
    final List<Change> changes = new ArrayList<>();
    StepResult.Status status = StepResult.Status.SKIPPED;
    boolean waited;

    /** What its {@code if} gave, and then its {@code require}. */
    final List<Boolean> decisions = new ArrayList<>();

    /** It is a {@code require} that was false. */
    boolean stopped;

    /** Lockstep ended its statement, because it would have waited for ever. */
    volatile boolean cancelled;

    /** What to tell the user if its failure turns out to be the step's own fault, and not the order's. */
    @Nullable
    InputException mistake;

    boolean missingData;

    private int counted;
    private AtomicInteger inSlice = new AtomicInteger();

    @Nullable
    List<Row> rows;

    @Nullable
    Long updated;

    @Nullable
    Integer releasedBy;

    @Nullable
    Failure failure;

    @Nullable
    Lock lock;

    /** The first that was bound to fail, if the play looks for such. */
    @Nullable
    VersionCheck versionCheck;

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

    public boolean waited() {
        return waited;
    }

    public List<Boolean> decisions() {
        return decisions;
    }

    public boolean couldNotRun() {
        return mistake != null && !blamesData();
    }

    public boolean drawsAtRandom() {
        return sent.stream()
                .map(SentStatement::description)
                .anyMatch(sql -> sql.mayCall("rand") || sql.mayCall("random"));
    }

    public boolean mayDrawIds() {
        return sent.stream()
                .map(SentStatement::description)
                .anyMatch(sql -> sql.says("next value")
                        || Stream.of("insert", "replace", "merge", "nextval", "call")
                                .anyMatch(sql::mayName));
    }

    /** Whether its failure is of a kind that the rows can cause. The classes 22 and 23 are values that do not fit. */
    boolean blamesData() {
        return missingData
                || (failure != null && String.valueOf(failure.sqlState()).matches("2[23]..."));
    }

    ScenarioTrace.Slice newSlice() {
        inSlice = new AtomicInteger();
        return new ScenarioTrace.Slice(index, inSlice);
    }

    /** A statement or a COMMIT goes out, before which the step could have been stopped. */
    void countSent() {
        counted++;
        inSlice.incrementAndGet();
    }

    int counted() {
        return counted;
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
                failure != null && step.caught() && !step.verb().endsTransaction(),
                stopped,
                lock);
    }
}
