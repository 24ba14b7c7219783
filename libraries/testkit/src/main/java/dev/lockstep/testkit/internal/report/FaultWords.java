package dev.lockstep.testkit.internal.report;

import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.finding.Cause;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.Map;
import java.util.stream.Collectors;

/** Puts faults into words, with what each has led to and the remedy for that. */
record FaultWords(RaceFinding finding) {
    private static final String KEY =
            "give the request an idempotency key, and insert that under a unique constraint in the transaction that does the work";
    private static final String OUTBOX =
            "write it to an outbox table in the same transaction, and have a relay send it from there";

    /** As a step in its lane. */
    static String step(TraceEvent.Struck struck) {
        return struck.fault() + ": "
                + switch (struck.fault()) {
                    case ABORT -> "the server makes this transaction the victim of a deadlock";
                    case CONNECTION_LOST -> "the connection dies";
                    case COMMIT_REPLY_LOST -> "the connection dies before the reply to that";
                    case CRASH -> "the process dies before " + struck.detail();
                };
    }

    static String named(TraceEvent.Struck struck) {
        return switch (struck.fault()) {
                    case ABORT -> "the deadlock";
                    case CONNECTION_LOST -> "the lost connection";
                    case COMMIT_REPLY_LOST -> "the lost reply";
                    case CRASH -> "the crash";
                }
                + " in step " + struck.number();
    }

    /** For a pass. */
    static String played(Map<FaultKind, Long> faults) {
        return faults.entrySet().stream()
                .map(kind -> Text.number(kind.getValue()) + " " + kind.getKey())
                .collect(Collectors.joining(", ", "Faults played: ", "."));
    }

    private String who(Cause.OfFault cause) {
        return finding.name(finding.trace().workers().root(cause.fault().call()));
    }

    /** The beginning of a headline. */
    String harm(Cause.OfFault cause) {
        String after = "after " + named(cause.fault()) + ", ";
        if (cause instanceof Cause.DoneTwice || cause instanceof Cause.EffectTwice) {
            return after + (cause instanceof Cause.DoneTwice twice && twice.whole() ? "" : "part of ") + who(cause)
                    + " is done twice: ";
        }
        return cause instanceof Cause.HalfDone
                        || cause instanceof Cause.SequelLost
                        || cause instanceof Cause.EffectAlone
                        || cause instanceof Cause.PartRetried
                ? after + who(cause) + " is left half done: "
                : after;
    }

    Explanation explain(Cause.OfFault cause) {
        String fault = named(cause.fault());
        if (cause instanceof Cause.PartRetried part) {
            return Explanation.of(
                    "Step " + part.lost().number() + " was rolled back with " + fault + ". "
                            + finding.name(part.lost().call()) + " went on without it, and committed the rest in step "
                            + part.commit().number() + ".",
                    "retry the whole transaction from its beginning, and never one statement of it");
        } else if (cause instanceof Cause.DoneTwice twice) {
            return Explanation.of(
                    "Step " + twice.commit().number() + " had committed before " + fault + ", and step "
                            + twice.again().number() + " committed the same again."
                            + (twice.whole()
                                    ? " A caller cannot tell this from a failure, so a retry has to be harmless."
                                    : ""),
                    (twice.whole() ? "" : "do all the work in one transaction, and ") + KEY);
        } else if (cause instanceof Cause.EffectTwice twice) {
            return Explanation.of(
                    "The effect " + twice.effect().name() + " of step "
                            + twice.effect().number() + " outlived " + fault + ", and step "
                            + twice.again().number() + " had it again.",
                    "send an idempotency key with it, so that its receiver drops the copy, and say so with .atLeastOnce(\""
                            + twice.effect().name() + "\")");
        } else if (cause instanceof Cause.EffectAlone alone) {
            return Explanation.of(
                    "The effect " + alone.effect().name() + " of step "
                            + alone.effect().number() + " stays, and " + fault
                            + " kept the rows that go with it from being committed.",
                    OUTBOX + ". A relay can repeat it, so give it an idempotency key, and say so with .atLeastOnce(\""
                            + alone.effect().name() + "\")");
        } else if (cause instanceof Cause.SequelLost lost) {
            return Explanation.of(
                    "Step " + lost.commit().number() + " committed, and " + fault + " came before "
                            + lost.effect().map(name -> "the effect " + name).orElse("the work of a task")
                            + ". Nothing remembers that this is still due."
                            + (finding.trace().workers().isTask(cause.fault().call())
                                    ? " An executor's queue dies with its process."
                                    : ""),
                    OUTBOX);
        } else if (cause instanceof Cause.HalfDone half) {
            return Explanation.of(
                    "Step " + half.commit().number() + " committed one part of the work, and " + fault
                            + " kept the rest from following.",
                    "do all of it in one transaction");
        } else if (cause instanceof Cause.CommitMisread misread) {
            return Explanation.of(
                    "Step " + misread.commit().number() + " did commit, and " + who(cause)
                            + " went on as if it had not. After a lost connection the outcome of a commit is unknown.",
                    "write an idempotency key in that transaction, and look for it before you retry, undo or report a failure");
        } else if (cause instanceof Cause.StaleAfterFault after) {
            return Explanation.of(
                    "After " + fault + ", " + finding.name(after.write().call()) + " acted in step "
                            + after.write().number() + " on what it had read in step "
                            + after.read().number() + ", which was no longer true.",
                    "retry the whole transaction, with its reads");
        } else if (cause instanceof Cause.FaultSwallowed) {
            return Explanation.of(
                    who(cause) + " returned although " + fault + " had undone its work.",
                    "retry the whole transaction, or let the error reach the caller",
                    "if its answer is meant to tell of the failure, say so with .tolerateResult(…)");
        }
        return Explanation.of(
                "The cause is not known, beyond that nothing goes wrong without " + fault + ". If " + who(cause)
                        + " does something outside the database before that step, name it with Race.effect(…), and the report can tell more.");
    }
}
