package dev.lockstep.testkit.internal.report;

import dev.lockstep.testkit.internal.finding.Cause;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.Optional;

/** Puts the causes that tasks, effects and shared state bring into words, each with its remedies. */
record OutsideRemedies(RaceFinding finding) {
    private static final String CLAIM =
            "claim the work first, with a flushed UPDATE whose row count you check, and have the effect only then";
    private static final String LOCK = "read the row with PESSIMISTIC_WRITE or FOR UPDATE";

    Optional<Explanation> of(Cause cause) {
        if (cause instanceof Cause.EarlyTask early) {
            return Optional.of(
                    Explanation.of(
                            early.end().commits() && early.end().failure().isEmpty()
                                    ? "The task started before the commit of step "
                                            + early.end().number() + "."
                                    : "The task was started in step "
                                            + early.given().number() + " for work that step "
                                            + early.end().number() + " rolled back.",
                            "start it after the commit. @TransactionalEventListener does that in Spring, and @Observes(during = AFTER_SUCCESS) in CDI"));
        } else if (cause instanceof Cause.TasksOvertake tasks) {
            return Optional.of(Explanation.of(
                    finding.name(tasks.later().task()) + " overtook "
                            + finding.name(tasks.earlier().task()) + ", which was given before it, in step "
                            + tasks.earlier().number() + ".",
                    "do both in one task",
                    "have each write only if the row is not newer than what it brings"));
        } else if (cause instanceof Cause.EarlyEffect early) {
            return Optional.of(Explanation.of(
                            who(early.effect()) + " had the effect "
                                    + early.effect().name() + " in step "
                                    + early.effect().number() + ", before step "
                                    + early.refusal().number()
                                    + (early.refusal().kind() == TraceEvent.Kind.ROLLBACK
                                            ? " rolled its work back"
                                            : " refused its write")
                                    + ". No rollback takes an effect back, and a retry can repeat it.",
                            CLAIM,
                            "give it an idempotency key")
                    .or(Amendment.LockedReads.class, LOCK));
        } else if (cause instanceof Cause.StaleEffect stale) {
            return Optional.of(Explanation.of(
                    who(stale.effect()) + " had the effect " + stale.effect().name() + " in step "
                            + stale.effect().number() + " on what it had read in step "
                            + stale.read().number()
                            + ", which another call was changing. A version check after the effect comes too late.",
                    CLAIM));
        } else if (cause instanceof Cause.EarlySharing early) {
            return Optional.of(Explanation.of(
                    who(early.change()) + " changed " + early.change().state() + " in step "
                            + early.change().number() + ", before the commit of step "
                            + early.commit().number() + ". " + who(early.read())
                            + " came in between, and read the old rows in step "
                            + early.read().number() + (early.putBack() ? " and put them there." : "."),
                    early.putBack()
                            ? "evict after the commit"
                            : "evict or publish after the commit, or through an outbox"));
        } else if (cause instanceof Cause.LatePut late) {
            return Optional.of(
                    Explanation.of(
                            who(late.put()) + " put into " + late.put().state() + " in step "
                                    + late.put().number() + " what it had read in step "
                                    + late.read().number() + ", after " + who(late.eviction())
                                    + " had committed and evicted in step "
                                    + late.eviction().number() + ". The old value stays.",
                            "load under the cache's own lock, as computeIfAbsent, @Cacheable(sync = true) and @CacheResult do; in Hibernate, use READ_WRITE"));
        }
        return Optional.empty();
    }

    private String who(TraceEvent step) {
        return finding.name(step.call());
    }
}
