package dev.lockstep.testkit;

import dev.lockstep.testkit.internal.report.ReportText;
import java.util.List;
import java.util.Optional;

/** What a race came to. {@link #toString} is the report as text. */
public final class Report {
    private final List<Finding> findings;
    private final ReportText report;

    Report(ReportText report) {
        this.report = report;
        this.findings = report.findings().stream().map(Finding::new).toList();
    }

    /** The most harmful of the findings that are of the kind which the search met first. */
    public Optional<Finding> finding() {
        return report.firstKind()
                .flatMap(first -> findings.stream()
                        .filter(finding -> finding.kind().name().equals(first.name()))
                        .findFirst());
    }

    /** One for each cause that the search met, the most harmful first. It goes on for a while after a finding that harms no data. */
    public List<Finding> findings() {
        return findings;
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
