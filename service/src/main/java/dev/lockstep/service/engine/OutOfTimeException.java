package dev.lockstep.service.engine;

import dev.lockstep.settings.Durations;
import dev.lockstep.settings.InputException;
import java.time.Duration;

/** A run reached its time limit. */
public class OutOfTimeException extends InputException {
    private static final long serialVersionUID = 1L;

    OutOfTimeException(int line, Duration limit) {
        super(
                line,
                "the run reached its time limit of " + Durations.format(limit)
                        + ", and its statements were killed. --time-limit raises it.");
    }
}
