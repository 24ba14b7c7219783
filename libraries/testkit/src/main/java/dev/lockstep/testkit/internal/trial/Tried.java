package dev.lockstep.testkit.internal.trial;

import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.trace.Reply;
import java.util.List;
import java.util.Optional;

/**
 * What came of searching again with an amendment.
 *
 * @param complete whether every order was covered
 * @param skipped whether orders that cannot differ were left out
 * @param refusals the errors with which the server stopped a call that then left nothing behind
 * @param remaining the worst harm of anything else that went wrong
 */
public record Tried(
        Amendment amendment,
        Verdict verdict,
        long played,
        boolean complete,
        boolean skipped,
        List<Reply.Failed> refusals,
        Optional<Violation.Damage> remaining) {
    public enum Verdict {
        HELD,
        FAILED,
        /** It could not be made, or there was no time for it. */
        UNTRIED
    }

    static Tried untried(Amendment amendment) {
        return new Tried(amendment, Verdict.UNTRIED, 0, false, false, List.of(), Optional.empty());
    }
}
