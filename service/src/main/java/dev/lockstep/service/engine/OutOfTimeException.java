package dev.lockstep.service.engine;

import dev.lockstep.settings.Durations;
import dev.lockstep.settings.InputException;
import java.time.Duration;

/** A run reached its time limit. */
public class OutOfTimeException extends InputException {
    private static final long serialVersionUID = 1L;

    private OutOfTimeException(int line, String what) {
        super(line, what + ". --time-limit raises it.");
    }

    static OutOfTimeException playing(int line, Duration limit) {
        return new OutOfTimeException(
                line,
                "the run reached its time limit of " + Durations.format(limit) + ", and its statements were killed");
    }

    public static OutOfTimeException judging(Duration limit) {
        return new OutOfTimeException(
                0,
                "there is no verdict: the serial orders could not all be tried in twice the time limit of "
                        + Durations.format(limit));
    }
}
