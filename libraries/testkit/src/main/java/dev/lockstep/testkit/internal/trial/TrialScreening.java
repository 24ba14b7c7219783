package dev.lockstep.testkit.internal.trial;

import dev.lockstep.core.database.SqlError;
import dev.lockstep.testkit.internal.finding.Cause;
import dev.lockstep.testkit.internal.finding.CauseFinder;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.search.Screening;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** Lets a trial's search pass over what an amendment may cost, and keeps count of that. */
final class TrialScreening implements Screening {
    private static final Set<SqlError> REFUSALS =
            EnumSet.of(SqlError.DEADLOCK, SqlError.SNAPSHOT_CONFLICT, SqlError.DUPLICATE_KEY);

    final Map<String, Reply.Failed> refusals = new TreeMap<>();
    Optional<Violation.Damage> remaining = Optional.empty();

    private final RaceFinding finding;
    private final RaceDatabase database;

    private final Optional<Trace> unamended;

    TrialScreening(RaceFinding finding, RaceDatabase database, Optional<Trace> unamended) {
        this.unamended = unamended;
        this.finding = finding;
        this.database = database;
    }

    @Override
    public boolean isTrial() {
        return true;
    }

    /** An amendment that changes what the calls do with no overlap, as a key on too few columns does, is no remedy. */
    @Override
    public Optional<Trace> serial() {
        return unamended;
    }

    /** An amendment that the server refuses, as FOR UPDATE on a count, would have every order fail alike. */
    @Override
    public void admit(IntFunction<Trace> alone) {
        for (int call = 0; call < finding.calls().size(); call++) {
            if (alone.apply(call)
                    .sent()
                    .flatMap(step -> step.failure().stream())
                    .anyMatch(failed -> failed.error() == SqlError.MISTAKE)) {
                throw new RaceException("the server refuses the amendment");
            }
        }
    }

    /** A remedy has to leave less harm than there was, or the server's refusal in the place of a wrong answer. */
    @Override
    public boolean excuses(Violation violation) {
        if (violation.harm() == Violation.Damage.DATA || violation.kind() == Violation.Kind.HANG) {
            return false;
        }
        List<Reply.Failed> failures = violation
                .trace()
                .sent()
                .flatMap(step -> step.failure().stream())
                .filter(failed -> REFUSALS.contains(failed.error()))
                .toList();
        if (!failures.isEmpty()) {
            failures.forEach(failed -> refusals.putIfAbsent(failed.exception().getSQLState() + failed.error(), failed));
            return finding.violation().harm() != Violation.Damage.ERROR;
        }
        // What is left of the same kind of cause is no cost, and may only need a lock more.
        if (violation.harm().compareTo(finding.violation().harm()) <= 0
                || CauseFinder.of(violation, database) instanceof Cause.StaleRead) {
            return false;
        }
        remaining =
                Stream.concat(remaining.stream(), Stream.of(violation.harm())).min(Comparator.naturalOrder());
        return true;
    }
}
