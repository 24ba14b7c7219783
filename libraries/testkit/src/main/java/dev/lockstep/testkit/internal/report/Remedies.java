package dev.lockstep.testkit.internal.report;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.testkit.internal.finding.Cause;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Puts the cause of a finding into words, with the remedies for it. */
record Remedies(RaceFinding finding) {
    private static final String RETRY = "retry the whole transaction from outside it";

    Explanation explanation() {
        Cause cause = finding.cause();
        if (cause instanceof Cause.OfFault ofFault) {
            return new FaultWords(finding).explain(ofFault);
        } else if (cause instanceof Cause.Hung hung) {
            return forHang(hung);
        } else if (cause instanceof Cause.Stopped stopped) {
            return forFailure(stopped);
        } else if (cause instanceof Cause.Other other) {
            return forOther(other);
        }
        return ofRefusal(cause)
                .or(() -> ofWrites(cause))
                .or(() -> new StaleRemedies(finding).of(cause))
                .or(() -> new OutsideRemedies(finding).of(cause))
                .orElseThrow();
    }

    private Optional<Explanation> ofRefusal(Cause cause) {
        if (cause instanceof Cause.Deadlocked deadlocked) {
            List<Deadlock.Cause> causes =
                    deadlocked.circle().map(Deadlock::causes).orElse(List.of());
            return Optional.of(Explanation.of(
                    (causes.isEmpty()
                                    ? "The server did not say which locks made the circle."
                                    : causes.stream().map(Deadlock.Cause::why).collect(joining(" ")))
                            + " The victim of " + refusal() + " was rolled back, so no data was lost.",
                    Stream.concat(
                                    causes.isEmpty()
                                            ? Stream.of(
                                                    "take locks in one order everywhere, and the exclusive ones first")
                                            : causes.stream().map(each -> asRemedy(each.advice())),
                                    Stream.of(RETRY, tolerate()))
                            .toArray(String[]::new)));
        } else if (cause instanceof Cause.TriggerLock trigger) {
            return Optional.of(Explanation.of(
                    "A trigger that step " + trigger.firing().number() + " fires locks a row of " + trigger.table()
                            + ", which that statement does not name, and that lock is part of the circle.",
                    "lock that row of " + trigger.table()
                            + " first, in every transaction that fires the trigger or writes to it",
                    RETRY,
                    tolerate()));
        } else if (cause instanceof Cause.VersionCheck check) {
            return Optional.of(Explanation.of(
                    check.missed()
                                    .map(step -> "The check in step " + step.number())
                                    .orElse("The version check of " + finding.name(check.worker()))
                            + " worked: it caught a conflict, so no data was lost.",
                    RETRY,
                    tolerate()));
        } else if (cause instanceof Cause.AffectedRows counted) {
            return Optional.of(Explanation.of(
                    "Step " + counted.step().number()
                            + " matched its row, which already had those values. With useAffectedRows=true the driver counts that as 0 rows.",
                    "take useAffectedRows=true out of the connection's options"));
        }
        return Optional.empty();
    }

    private static String asRemedy(String sentences) {
        return Character.toLowerCase(sentences.charAt(0)) + sentences.substring(1, sentences.length() - 1);
    }

    private Optional<Explanation> ofWrites(Cause cause) {
        if (cause instanceof Cause.PartlyCommitted partly) {
            return Optional.of(Explanation.of(
                    who(partly.commit()) + " had committed part of its work before it failed, in step "
                            + partly.commit().number() + ".",
                    "do all of it in one transaction",
                    "leave a table that is meant to record attempts out with .ignore(table)"));
        } else if (cause instanceof Cause.Swallowed swallowed) {
            TraceEvent.Sent step = swallowed.step();
            String what = "Step " + step.number() + (step.failure().isEmpty() ? " changed no row" : " failed")
                    + ", and " + who(step);
            return Optional.of(
                    finding.violation().harm() == Violation.Damage.DATA
                                    || finding.trace()
                                            .outcome(step.call())
                                            .detail()
                                            .isEmpty()
                            ? Explanation.of(
                                    what + " went on as if it had worked.",
                                    "let the conflict reach the caller",
                                    "retry the whole transaction in a new one")
                            : Explanation.of(
                                    what + " gave an answer that no serial order has. No data was harmed.",
                                    "retry the whole transaction in a new one",
                                    "if the caller is meant to get that answer, say so with .tolerateResult(…)"));
        } else if (cause instanceof Cause.Resent resent) {
            return Optional.of(Explanation.of(
                    "The failure of step " + resent.failed().number() + " rolled the whole transaction back, with step "
                            + resent.lost().number() + ". " + who(resent.again())
                            + " sent only the last statement again, in step "
                            + resent.again().number() + ", and committed that.",
                    "retry the whole transaction from its beginning, and never one statement of it"));
        } else if (cause instanceof Cause.SplitWrites split) {
            return Optional.of(Explanation.of(
                    who(split.first()) + " commits steps " + split.first().number() + " and "
                            + split.second().number() + " separately, and " + who(split.between())
                            + " met the state between them in step "
                            + split.between().number() + ".",
                    "put the writes of " + who(split.first()) + " into one transaction"));
        } else if (cause instanceof Cause.BlindBatch blind) {
            return Optional.of(Explanation.of(
                    "The driver gave no row counts for the batch in step "
                            + blind.batch().number() + ", so a version check there cannot fail.",
                    "switch off the option that merges batches, such as MariaDB's useBulkStmts"));
        } else if (cause instanceof Cause.EarlyUnlock early) {
            return Optional.of(Explanation.of(
                            "The synchronized code in "
                                    + early.held().monitor().orElseThrow().getMethodName()
                                    + " ends before its transaction commits in step "
                                    + early.commit().number() + ", so the next call gets in and reads the old rows.",
                            "synchronize outside the transaction, which holds for one JVM only")
                    .or(
                            Amendment.LockedReads.class,
                            "lock the row in the database, with PESSIMISTIC_WRITE or FOR UPDATE"));
        }
        return Optional.empty();
    }

    private Explanation forOther(Cause.Other cause) {
        return switch (cause) {
            case TASK_FAILS ->
                Explanation.of(
                        "This is no race: the task fails even after its call has ended, and nobody hears of it.",
                        "mend it, or catch that in the task",
                        "if it may fail so, " + new Tolerance(finding).ofTask());
            case NO_OVERLAP ->
                Explanation.of(
                        "This is no race: the calls did not overlap. Either the code or the invariant is wrong.");
            case NOT_IDEMPOTENT ->
                Explanation.of(
                        "The second copy does the work again, even after the first has ended.",
                        "give the request a key, and insert that under a unique constraint in the transaction that does the work");
            case UNKNOWN ->
                Explanation.of(
                        "The cause is not known: no pattern that Lockstep knows fits these steps. It can lie in something that the calls share in Java, which a race sees once it is given to Race.watch.");
        };
    }

    private static Explanation forHang(Cause.Hung cause) {
        return switch (cause) {
            case OWN_LOCK ->
                Explanation.of(
                        "A second transaction inside the first, as REQUIRES_NEW starts, needs a row that the first has locked, and the first cannot end before it returns.",
                        "do that work in the same transaction, or before the first takes the lock, or after it commits");
            case EMPTY_POOL ->
                Explanation.of(
                        "Calls hold a connection while they ask for another, as REQUIRES_NEW does, so enough of them at once empty any pool.",
                        "use one connection at a time",
                        "give the inner work a pool of its own");
            case JAVA_LOCK ->
                Explanation.of(
                        "The calls take their locks in different orders. The server cannot see a Java lock, so it cannot break this circle.",
                        "take locks in one order everywhere, and a Java lock before the transaction begins",
                        "use a database lock in its place");
            case ENDLESS_WORK ->
                Explanation.of(
                        "A call waits for work on another thread that never ends.",
                        "do not wait for other threads while holding locks that they need");
            case FULL_EXECUTOR ->
                Explanation.of(
                        "A task waits for another that is queued behind it, and the executor has no thread left for that one.",
                        "chain them with no wait",
                        "give the inner tasks an executor of their own");
            case LOOP_IN_SNAPSHOT ->
                Explanation.of(
                        "The loop runs inside one transaction, whose snapshot never shows what the other call has committed.",
                        "try again in a new transaction",
                        "read with FOR UPDATE");
            case ENDLESS_LOOP ->
                Explanation.of(
                        "The loop waits for a change that no call will make.",
                        "see to it that whoever takes what it waits for gives that back on every path, and give the loop a limit");
            case LEAKED_LOCK ->
                Explanation.of(
                        "A lock outlives the transaction that took it, as a named or advisory lock does.",
                        "release it in a finally block, on the connection that took it");
        };
    }

    private Explanation forFailure(Cause.Stopped cause) {
        return switch (cause) {
            case DOOMED_TRANSACTION ->
                Explanation.of(
                        "A failure was caught inside the transaction, which could then only roll back.",
                        "catch it outside, and retry in a new transaction");
            case DUPLICATE_KEY ->
                Explanation.of(
                        "Two calls wrote the same key, and the unique key stopped " + refusal()
                                + ", so no data was lost.",
                        "insert with ON CONFLICT or ON DUPLICATE KEY",
                        "catch the failure outside the transaction, and look again in a new one",
                        tolerate());
            case SNAPSHOT_CONFLICT ->
                Explanation.of(
                        "The server refused " + refusal()
                                + ", whose transaction's snapshot was out of date, so no data was lost.",
                        RETRY,
                        tolerate());
            case LOCK_TIMEOUT ->
                Explanation.of("The call gave up waiting for a lock in " + refusal() + ".", RETRY, tolerate());
        };
    }

    private String refusal() {
        return finding.trace()
                .sent()
                .filter(step -> step.failure().isPresent()
                        && finding.violation().stopped().contains(step.call()))
                .findFirst()
                .map(step -> "step " + step.number())
                .orElse("a statement");
    }

    private String tolerate() {
        return new Tolerance(finding).remedy();
    }

    private String who(TraceEvent step) {
        return finding.name(step.call());
    }
}
