package dev.lockstep.testkit;

import dev.lockstep.testkit.internal.report.ReportText;

/** An order that goes wrong. */
public final class Finding {
    /** What goes wrong. Where several apply to an order, it is the first of these. */
    public enum Kind {
        /** No call can move, and the server will not break it. */
        HANG,
        /** An invariant is broken, be it in a serial order. */
        INVARIANT,
        /** A call throws what it throws in no serial order, and that is not tolerated. */
        FAILURE,
        /** No serial order of the calls returns the same values and leaves the same rows. */
        ANOMALY
    }

    private final Kind kind;
    private final Harm harm;
    private final String text;

    Finding(ReportText.Found found) {
        this.kind = Kind.valueOf(found.kind().name());
        this.harm = Harm.valueOf(found.harm().name());
        this.text = found.text();
    }

    public Harm harm() {
        return harm;
    }

    public Kind kind() {
        return kind;
    }

    /** What went wrong, the timeline, a remedy, and the line that plays the order again. */
    public String text() {
        return text;
    }

    @Override
    public String toString() {
        return text;
    }
}
