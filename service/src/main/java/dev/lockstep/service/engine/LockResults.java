package dev.lockstep.service.engine;

import dev.lockstep.result.Deadlock;
import dev.lockstep.result.Lock;
import dev.lockstep.service.database.Preflight;
import java.util.Locale;

/** Locks and deadlocks as a result carries them. */
final class LockResults {
    private LockResults() {}

    static Lock of(dev.lockstep.core.locks.Lock lock) {
        return new Lock(lock.table(), lock.index(), lock.mode(), lock.kind(), lock.key(), lock.heldBy(), lock.text());
    }

    static Deadlock of(dev.lockstep.core.locks.Deadlock circle) {
        return new Deadlock(
                circle.sides().stream()
                        .map(side -> new Deadlock.Side(side.name(), side.step(), side.statement(), of(side.lock())))
                        .toList(),
                circle.causes().stream()
                        .map(cause -> cause.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                        .toList(),
                circle.remedy(),
                circle.detail().stream()
                        .map(line -> line.replaceAll("\"?" + Preflight.SANDBOX_PREFIX + "\\w+\"?\\.", ""))
                        .toList());
    }
}
