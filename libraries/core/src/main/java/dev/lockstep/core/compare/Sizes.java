package dev.lockstep.core.compare;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/** Gives numbers that are about the same size the same class. */
final class Sizes {
    private final List<BigDecimal> known = new ArrayList<>();
    private BigDecimal tolerance = BigDecimal.ZERO;

    void widenTo(BigDecimal wanted) {
        tolerance = tolerance.max(wanted);
    }

    /** The first that is near enough, so two classes become one as the tolerance grows. */
    int classOf(BigDecimal size) {
        for (int i = 0; i < known.size(); i++) {
            if (known.get(i).subtract(size).abs().compareTo(tolerance) <= 0) {
                return i;
            }
        }
        known.add(size);
        return known.size() - 1;
    }
}
