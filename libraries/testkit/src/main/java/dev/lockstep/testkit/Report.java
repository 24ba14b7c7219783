package dev.lockstep.testkit;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a race came to. {@link #toString} is the report as text. */
public final class Report {
    private final @Nullable Finding finding;
    private final long played;
    private final boolean complete;
    private final boolean passes;
    private final String text;

    Report(@Nullable Finding finding, long played, boolean complete, boolean passes, String text) {
        this.finding = finding;
        this.played = played;
        this.complete = complete;
        this.passes = passes;
        this.text = text;
    }

    /** The simplest order that goes wrong. The search stops at it. */
    public Optional<Finding> finding() {
        return Optional.ofNullable(finding);
    }

    /** How many orders were played, not counting the replays that judge and confirm them. */
    public long played() {
        return played;
    }

    /** Whether every order was covered. With no finding and this false, nothing is known of the others. */
    public boolean complete() {
        return complete;
    }

    boolean passes() {
        return passes;
    }

    @Override
    public String toString() {
        return text;
    }
}
