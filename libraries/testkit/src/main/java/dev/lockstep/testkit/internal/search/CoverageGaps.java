package dev.lockstep.testkit.internal.search;

import dev.lockstep.core.conflict.DeadEntries;
import dev.lockstep.core.database.Purge;
import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.spec.Workers;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.Wait;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Notes what the statements of a race can do that no order of them shows. */
final class CoverageGaps {
    private final RaceDatabase database;
    private final Notes notes;
    private @Nullable SchemaModel schemaModel;

    CoverageGaps(RaceDatabase database, Notes notes) {
        this.database = database;
        this.notes = notes;
    }

    void notePurge(List<Purge.Ended> transactions) {
        if (Purge.canShowAmong(database.dialect, transactions.size())) {
            try {
                SchemaModel known =
                        schemaModel == null ? database.snapshot().store().schemaModel() : schemaModel;
                schemaModel = known;
                Purge.note(database.dialect, transactions, sql -> DeadEntries.leftBy(sql, known))
                        .ifPresent(notes::add);
            } catch (SQLException e) {
                throw RaceDatabase.failure(e);
            }
        }
    }

    void note(TraceEvent.Sent step) {
        for (String routine : Footprint.routines(step.sql(), database.snapshot().store())) {
            notes.add(
                    "The routine " + routine
                            + " runs inside the server. No call was let in between its statements, so a race among those is not found.");
        }
        if (step.kind() == TraceEvent.Kind.STATEMENT
                && step.statements().size() == 1
                && (step.sql().mayBeSeveral()
                        || step.sql().verb().equals("do")
                        || step.sql().says("begin not atomic"))) {
            notes.add(
                    "These statements go to the server as one. No call was let in between them, so a race among them is not found: "
                            + step.sql().shape());
        }
        if (step.footprint().writes()) {
            noteWholeSecondVersions(step.sql());
        }
    }

    /** Such a version stands still if the row was last written in the same second. The rows of a race grow older as it runs. */
    private void noteWholeSecondVersions(SqlDescription sql) {
        for (Table table : Footprint.named(sql, database.snapshot().store())) {
            for (Table.Column column : table.columns()) {
                String name = column.name().toLowerCase(Locale.ROOT);
                if (column.type() == Table.Type.WHOLE_SECONDS
                        && sql.clauses().assigned().contains(name)
                        && sql.clauses().checks(name)) {
                    notes.gap(
                            table.name() + "." + column.name()
                                    + " serves as a version, and holds whole seconds. It misses a conflict when the row was last"
                                    + " written in the same second, and Lockstep cannot hold the clock still. Use an integer version.");
                }
            }
        }
    }

    /** Calls are switched at statements only, so the orders in which the waiter is quicker cannot be played on purpose. */
    void noteOvertaking(Wait wait, Workers workers) {
        notes.gap((wait.holder() == null ? "A call" : workers.name(wait.holder())) + " lets go of " + wait.what()
                + " and takes it again between two statements. Another call could get in there, and Lockstep cannot make it"
                + wait.site()
                        .userFrame()
                        .map(frame -> "; one waits " + CallSite.link(frame))
                        .orElse("") + ".");
    }
}
