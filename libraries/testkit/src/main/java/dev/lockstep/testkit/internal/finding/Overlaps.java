package dev.lockstep.testkit.internal.finding;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** How the statements of a trace lie to each other: in which transaction, and across whose commit. It goes by tables, not by rows. */
public record Overlaps(Violation violation, TableStore store) {
    Trace trace() {
        return violation.trace();
    }

    /** The steps of its transaction, in their order. */
    public List<Sent> transactionOf(Sent step) {
        List<Sent> steps = new ArrayList<>();
        for (Sent other : trace().sentBy(step.call()).stream()
                .filter(each -> each.session() == step.session())
                .toList()) {
            boolean follows = steps.isEmpty() || !steps.get(steps.size() - 1).endsTransaction() || other.isHeldCommit();
            if (!follows && other.number() > step.number()) {
                break;
            } else if (!follows) {
                steps.clear();
            }
            steps.add(other);
        }
        return steps;
    }

    public boolean inOneTransaction(Sent one, Sent other) {
        return transactionOf(one).stream().anyMatch(step -> step.number() == other.number());
    }

    /** Empty if its transaction was left open. */
    Optional<Sent> endOf(Sent step) {
        return transactionOf(step).stream().reduce((earlier, later) -> later).filter(Sent::endsTransaction);
    }

    /** Empty if its transaction was not committed. */
    Optional<Sent> commitOf(Sent write) {
        return endOf(write)
                .filter(end -> end.commits() && end.failure().isEmpty() && end.reply() != Reply.Other.ROLLED_BACK);
    }

    public List<Table> tablesOf(Sent step) {
        return Footprint.named(step.sql(), store);
    }

    /** Whether the other names a table that the write can get to. */
    boolean reaches(Sent write, Sent other) {
        return tablesOf(other).stream()
                .map(Table::name)
                .anyMatch(write.footprint().tables()::contains);
    }

    /** Whether the write has changed a table that the other names. */
    boolean meets(Sent write, Sent other) {
        return write.mayHaveChanged() && reaches(write, other);
    }

    static boolean isRead(Sent step) {
        return step.reply() instanceof Reply.SeenRows && !step.footprint().writes();
    }

    static boolean foundNothing(Sent step) {
        return step.reply() instanceof Reply.SeenRows seen && seen.count() == 0;
    }

    static boolean changedNothing(Sent step) {
        return step.reply().equals(new Reply.Changed(0));
    }

    public static boolean locks(Sent step) {
        return step.sql().locking() != SqlDescription.Locking.NONE;
    }

    /** The writes of other workers to its tables that were committed after it. */
    List<Sent> outdating(Sent read) {
        return trace().sent()
                .filter(write -> write.call() != read.call()
                        && meets(write, read)
                        && commitOf(write)
                                .filter(end -> end.number() > read.number())
                                .isPresent())
                .toList();
    }

    /** For each serial order that is known, whether the step has another answer there, or is not sent. */
    Stream<Boolean> isAnsweredOtherwise(Sent step) {
        int index = trace().sentBy(step.call()).indexOf(step);
        return violation.differences().stream()
                .map(difference -> difference.serial().sentBy(step.call()))
                .map(serial ->
                        index >= serial.size() || !serial.get(index).reply().equals(step.reply()));
    }

    /** What the same worker sent after it. */
    List<Sent> after(Sent step) {
        return trace().sentBy(step.call()).stream()
                .filter(later -> later.number() > step.number())
                .toList();
    }

    List<Sent> before(Sent step) {
        return trace().sentBy(step.call()).stream()
                .filter(earlier -> earlier.number() < step.number())
                .toList();
    }
}
