package dev.lockstep.core.schedule;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/** Decides, over the attempts at one execution, whether chance had a say in it that another attempt can be spared. */
public final class ReplayPolicy {
    private static final int MOST_ATTEMPTS = 5;
    private static final Duration DEADLOCK_CHECK_MARGIN = Duration.ofMillis(20);

    /**
     * What chance did to an attempt.
     *
     * @param earlyVictim a deadlock's victim had been waiting, and is not the worker that closed the circle
     * @param untoldDeadlock the server's report of a deadlock was wanted, and had been replaced by that of another
     * @param crossedSecond how long it took, if it had to fit into one clock second and did not
     */
    public record Chance(boolean earlyVictim, boolean untoldDeadlock, Optional<Duration> crossedSecond) {}

    private Duration dwell = Duration.ZERO;
    private int attempt = 1;

    /**
     * How long the next attempt has to stand still after each new wait. PostgreSQL picks whoever looks for the deadlock first,
     * and each waiter looks once, so past the delay the victim is the worker that closes the circle.
     */
    public Duration dwell() {
        return dwell;
    }

    /**
     * Whether to make another attempt. It returns when that can begin.
     *
     * @param deadlockDelay how long a waiter stands before it looks for a deadlock. With none, any victim is accepted
     */
    public boolean again(Chance chance, Duration deadlockDelay) {
        boolean earlyVictim = chance.earlyVictim && !deadlockDelay.isZero();
        // A first attempt can be slow only because it is the first.
        boolean mayFit = chance.crossedSecond
                .filter(took -> attempt == 1 || took.toSeconds() == 0)
                .isPresent();
        if (attempt == MOST_ATTEMPTS || !(earlyVictim || chance.untoldDeadlock || mayFit)) {
            return false;
        }
        if (earlyVictim) {
            dwell = deadlockDelay.plus(DEADLOCK_CHECK_MARGIN.multipliedBy(attempt));
        } else if (chance.crossedSecond.isPresent() && attempt > 1) {
            awaitSecondAfter(Instant.now());
        }
        attempt++;
        return true;
    }

    public static void awaitSecondAfter(Instant time) {
        Instant next = time.truncatedTo(ChronoUnit.SECONDS).plusSeconds(1);
        while (Instant.now().isBefore(next)) {
            LockSupport.parkNanos(Duration.between(Instant.now(), next).toNanos());
        }
    }
}
