package dev.lockstep.testkit;

import dev.lockstep.testkit.internal.report.ReportText;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a race came to. {@link #toString} is the report as text. */
public final class Report {
    private final @Nullable Finding finding;
    private final ReportText report;

    Report(ReportText report) {
        this.report = report;
        this.finding = report.found()
                .map(kind -> new Finding(Finding.Kind.valueOf(kind.name()), report.text()))
                .orElse(null);
    }

    /** The simplest order that goes wrong. The search stops at it. */
    public Optional<Finding> finding() {
        return Optional.ofNullable(finding);
    }

    /** How many orders were played, not counting the replays that judge and confirm them. */
    public long played() {
        return report.played();
    }

    /** Whether every order was covered. With no finding and this false, nothing is known of the others. */
    public boolean complete() {
        return report.complete();
    }

    boolean passes() {
        return report.passes();
    }

    @Override
    public String toString() {
        return report.text();
    }
}
