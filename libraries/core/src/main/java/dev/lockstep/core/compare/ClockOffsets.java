package dev.lockstep.core.compare;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** Names a time by its distance from the clock, so that "now" equals a later "now", and not "in thirty days". */
final class ClockOffsets {
    /** A whole-second column cuts or rounds, by up to a second either way. */
    private static final Duration SLACK = Duration.ofMillis(1_500);

    /** Two samples say little about how far a random delay can scatter, and too close a guess would be a false alarm. */
    private static final int SCATTER_MARGIN = 1_000;

    private record Range(Duration least, Duration most) {}

    private final List<Range> known = new ArrayList<>();
    private final Duration slack;

    /** The scatter is by how much two plays of one order differed, beyond what the clock explains. */
    ClockOffsets(Duration scatter) {
        this.slack = scatter.compareTo(SLACK) > 0 ? scatter.multipliedBy(SCATTER_MARGIN) : SLACK;
    }

    boolean isLoose() {
        return !slack.equals(SLACK);
    }

    /** Whether this one has seen a scatter that the other cannot take. */
    boolean isLooserThan(ClockOffsets other) {
        return slack.dividedBy(SCATTER_MARGIN).compareTo(other.slack) > 0;
    }

    /** The same number for all times that can have been equally far from the clock, which was read between the two. */
    int classOf(Instant time, Instant start, Instant end) {
        Range offset = new Range(Duration.between(end, time), Duration.between(start, time));
        for (int i = 0; i < known.size(); i++) {
            if (offset.least.minus(slack).compareTo(known.get(i).most) <= 0
                    && offset.most.plus(slack).compareTo(known.get(i).least) >= 0) {
                return i;
            }
        }
        known.add(offset);
        return known.size() - 1;
    }
}
