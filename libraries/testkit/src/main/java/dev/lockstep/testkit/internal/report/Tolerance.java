package dev.lockstep.testkit.internal.report;

import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Names the narrowest thing with which a test can let a finding's failure pass. */
record Tolerance(RaceFinding finding) {
    /** MariaDB and MySQL give these to many errors. */
    private static final Set<String> WIDE_STATES = Set.of("HY000", "23000");

    static String stateOf(SQLException error) {
        String state = String.valueOf(error.getSQLState());
        return WIDE_STATES.contains(state) && error.getErrorCode() > 0 ? state + "/" + error.getErrorCode() : state;
    }

    /** As a remedy. Empty if no call has failed. */
    String remedy() {
        return finding.violation().stopped().stream()
                .findFirst()
                .map(worker -> "if the caller is meant to see this, "
                        + finding.trace()
                                .failure(worker)
                                .map(Tolerance::of)
                                .orElse("answer with 409, and say so with .tolerateResult(…)"))
                .orElse("");
    }

    /** For a failure with no caller. */
    String ofTask() {
        return of(finding.trace().failure(finding.violation().failed().get(0)).orElseThrow());
    }

    private static String of(CallOutcome.Threw threw) {
        List<Throwable> chain = threw.chain();
        return chain.stream()
                .filter(link -> link instanceof SQLException sql && sql.getSQLState() != null)
                .findFirst()
                .map(link -> "say so with .tolerate(\"" + stateOf((SQLException) link) + "\")")
                .or(() -> Stream.concat(
                                chain.stream()
                                        .filter(link ->
                                                link.getClass().getSimpleName().matches(".*(Optimistic|Stale).*")),
                                chain.stream().filter(link -> !CallOutcome.Threw.isGeneral(link)))
                        .findFirst()
                        .map(link -> "say so with .tolerate(" + link.getClass().getSimpleName() + ".class)"))
                .orElse("throw an exception of your own for it, and name that in .tolerate(…). Every "
                        + chain.get(chain.size() - 1).getClass().getSimpleName() + " would be too many");
    }
}
