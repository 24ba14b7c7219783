package dev.lockstep.service.item;

import dev.lockstep.service.http.RefusedException;
import dev.lockstep.settings.Spelling;
import java.time.Duration;

/** Stands in for the work that an application does between a read and a write. */
final class Hold {
    private static final long LONGEST_MILLIS = 30_000;

    private Hold() {}

    static Duration parse(String millis) {
        return Duration.ofMillis(Spelling.wholeNumber("holdMillis", millis, 0, LONGEST_MILLIS));
    }

    static void forDuration(Duration duration) {
        try {
            if (!duration.isZero()) {
                Thread.sleep(duration.toMillis());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new RefusedException(503, "Service Unavailable", "the service is stopping");
        }
    }
}
