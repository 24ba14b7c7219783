package dev.lockstep.testkit.internal.report;

import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.trial.Tried;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The cause of a finding in words, and what would mend it.
 *
 * @param remedies each begins in lower case, and has no full stop
 */
record Explanation(String cause, List<Remedy> remedies) {
    /** One that a trial stands for is shown only if that could not be made. */
    record Remedy(String text, Optional<Class<? extends Amendment>> trial) {}

    static Explanation of(String cause, String... remedies) {
        return new Explanation(
                cause,
                Stream.of(remedies)
                        .filter(text -> !text.isEmpty())
                        .map(text -> new Remedy(text, Optional.empty()))
                        .toList());
    }

    Explanation or(Class<? extends Amendment> trial, String remedy) {
        return new Explanation(
                cause,
                Stream.concat(remedies.stream(), Stream.of(new Remedy(remedy, Optional.of(trial))))
                        .toList());
    }

    /** What no trial has settled. */
    List<String> untried(List<Tried> trials) {
        return remedies.stream()
                .filter(remedy -> trials.stream()
                        .noneMatch(tried -> tried.verdict() != Tried.Verdict.UNTRIED
                                && remedy.trial.equals(
                                        Optional.of(tried.amendment().getClass()))))
                .map(Remedy::text)
                .toList();
    }
}
