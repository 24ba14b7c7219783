package dev.lockstep.testkit.internal.report;

import dev.lockstep.testkit.internal.finding.Violation;
import java.util.List;
import java.util.Optional;

/**
 * What a race came to, with its report as text.
 *
 * @param findings the most harmful first
 * @param firstKind that of the finding which the search met first
 */
public record ReportText(
        List<Found> findings,
        Optional<Violation.Kind> firstKind,
        long played,
        boolean complete,
        boolean passes,
        String text) {
    public record Found(Violation.Kind kind, Violation.Damage harm, String text) {}
}
