package dev.lockstep.testkit.internal.report;

import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * What a race came to, with its report as text.
 *
 * @param findings the most harmful first
 * @param gaps why orders could not be played, or work was not part of them
 * @param firstKind that of the finding which the search met first
 */
public record ReportText(
        List<Found> findings,
        Optional<Violation.Kind> firstKind,
        long played,
        boolean complete,
        boolean passes,
        boolean outOfTime,
        List<String> gaps,
        String text) {
    /**
     * A finding in words.
     *
     * @param swimlanes the data from which a page draws it
     * @param hiding takes the secrets that the race has met out of a text
     */
    public record Found(
            RaceFinding finding,
            String headline,
            String text,
            Map<String, Object> swimlanes,
            UnaryOperator<String> hiding) {
        public Violation.Kind kind() {
            return finding.violation().kind();
        }

        public Violation.Damage harm() {
            return finding.violation().harm();
        }
    }
}
