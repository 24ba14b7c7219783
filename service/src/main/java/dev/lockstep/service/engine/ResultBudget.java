package dev.lockstep.service.engine;

import dev.lockstep.scenario.Scenario;
import dev.lockstep.settings.InputException;
import java.util.concurrent.atomic.AtomicLong;

/** How much one play may see, in all its steps and final rows together. */
final class ResultBudget {
    private static final long MOST_CHARACTERS = 8L << 20;

    private final AtomicLong rows = new AtomicLong();
    private final AtomicLong characters = new AtomicLong();

    void renew() {
        rows.set(0);
        characters.set(0);
    }

    void spend(int count) {
        if (rows.addAndGet(count) > Scenario.MOST_ROWS) {
            throw new InputException("a result can hold 10,000 rows at most, in its steps and final rows together");
        }
    }

    void spendText(long count) {
        if (characters.addAndGet(count) > MOST_CHARACTERS) {
            throw new InputException("a result can hold 8 MB of values at most");
        }
    }
}
