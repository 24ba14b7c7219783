package dev.lockstep.testkit.internal.finding;

import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.sql.Clauses;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.List;

/** Tells where a version check has caught a conflict. */
public final class VersionChecks {
    private VersionChecks() {}

    /** Whether it is a write that asks for a value which it changes, or a delete that asks for a version, and that found no such row. */
    public static boolean missed(TraceEvent.Sent step) {
        Clauses clauses = step.sql().clauses();
        return step.reply().equals(new Reply.Changed(0))
                && (clauses.assigned().stream().anyMatch(clauses::checks)
                        || clauses.filterWords().stream()
                                .anyMatch(word -> word.contains("version") && clauses.checks(word)));
    }

    /** By a statement, by the server's snapshot, or by Hibernate's own comparison. Hibernate throws the same for a deadlock, and for a delete that merely finds its row gone. */
    public static boolean stopped(Trace trace, int worker) {
        List<TraceEvent.Sent> sent = trace.sentBy(worker);
        return sent.stream()
                        .anyMatch(step -> missed(step)
                                || step.failure()
                                        .filter(failed -> failed.error() == SqlError.SNAPSHOT_CONFLICT)
                                        .isPresent())
                || (sent.stream()
                                .noneMatch(step -> step.failure().isPresent()
                                        || step.reply().equals(new Reply.Changed(0)))
                        && trace.failure(worker).stream()
                                .flatMap(threw -> threw.chain().stream())
                                .anyMatch(
                                        link -> link.getClass().getSimpleName().contains("Optimistic")));
    }
}
