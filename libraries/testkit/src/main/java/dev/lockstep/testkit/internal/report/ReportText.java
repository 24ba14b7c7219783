package dev.lockstep.testkit.internal.report;

import dev.lockstep.testkit.internal.finding.Violation;
import java.util.Optional;

/** What a race came to, with its report as text. */
public record ReportText(Optional<Violation.Kind> found, long played, boolean complete, boolean passes, String text) {}
