package dev.lockstep.testkit.internal.report;

import dev.lockstep.core.compare.Contrast;
import dev.lockstep.core.compare.Value;
import dev.lockstep.testkit.internal.finding.Difference;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Trace;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Puts what the calls gave in as few words as tell an order from the serial ones: a status, one field, or the name of a class. */
final class ResultWords {
    private static final int LONG_VALUE = 60;
    private static final int LONGEST_FAILURE = 140;

    private final Trace trace;
    private final List<Difference> differences;
    private final boolean briefWillDo;

    /** The path of the first part that differs from every serial order, where the whole would be too long. */
    private final Optional<String> focus;

    ResultWords(Violation violation) {
        this.trace = violation.trace();
        this.differences = violation.differences();
        this.briefWillDo = differences.stream()
                .allMatch(difference -> difference.ran().stream()
                        .anyMatch(call ->
                                !brief(difference.serial().outcome(call)).equals(brief(trace.outcome(call)))));
        boolean wanted = trace.outcomes().values().stream()
                .anyMatch(outcome -> outcome.status() > 0 || (!briefWillDo && isLong(outcome)));
        this.focus = differences.stream()
                .filter(difference -> wanted)
                .flatMap(difference ->
                        Stream.concat(difference.results().here().stream(), difference.results().serially().stream()))
                .flatMap(value -> Contrast.leaves(value).keySet().stream())
                .distinct()
                .filter(path -> differences.stream()
                        .allMatch(difference -> !parts(difference.results().here(), path)
                                .equals(parts(difference.results().serially(), path))))
                .findFirst();
    }

    private static List<Optional<Value>> parts(List<Value> results, String path) {
        return results.stream()
                .map(value -> Optional.ofNullable(Contrast.leaves(value).get(path)))
                .toList();
    }

    /** As far as these words tell results apart. */
    List<?> told(List<Value> results) {
        return focus.<List<?>>map(path -> parts(results, path)).orElse(results);
    }

    String past(CallOutcome outcome) {
        return words(outcome, "returned", "answered", "threw");
    }

    String present(CallOutcome outcome) {
        return words(outcome, "returns", "answers", "throws");
    }

    private String words(CallOutcome outcome, String returned, String answered, String threw) {
        if (outcome instanceof CallOutcome.Crashed) {
            return outcome.inThePast();
        }
        if (outcome instanceof CallOutcome.Threw) {
            return threw + " " + cut(outcome.detail().orElseThrow(), LONGEST_FAILURE);
        }
        Optional<String> part = focus.filter(
                        path -> outcome.detail().isPresent() && !(outcome.status() > 0 && path.equals("status")))
                .map(path -> part(outcome, path));
        if (outcome.status() > 0) {
            return answered + " " + part.orElse(String.valueOf(outcome.status()));
        }
        return returned
                + part.or(() -> briefWillDo ? brief(outcome) : outcome.detail())
                        .map(text -> " " + cut(text, LONGEST_FAILURE))
                        .orElse("");
    }

    private String part(CallOutcome outcome, String path) {
        Value value = Contrast.leaves(outcome.compared()).get(path);
        String name = '"' + path.replaceFirst("\\.length$", "").replaceFirst(".*\\.", "") + '"';
        if (value == null) {
            return outcome.status() > 0 ? String.valueOf(outcome.status()) : "no " + name;
        }
        Value other = Stream.concat(Stream.of(trace), differences.stream().map(Difference::serial))
                .flatMap(execution -> execution.outcomes().values().stream())
                .map(each -> Contrast.leaves(each.compared()).get(path))
                .filter(each -> each != null && !each.equals(value))
                .findFirst()
                .orElse(null);
        String text = Contrast.text(value, other);
        if (path.endsWith(".length")) {
            return text + " in " + (path.equals(".length") ? "a list" : name);
        }
        return path.isEmpty() || (outcome.status() > 0 && path.equals("body"))
                ? text
                : name + ": " + text.replaceAll("^'|'$", "\"");
    }

    private static boolean isLong(CallOutcome outcome) {
        return outcome instanceof CallOutcome.Returned
                && outcome.detail().orElse("").length() > LONG_VALUE;
    }

    private static Optional<String> brief(CallOutcome outcome) {
        return isLong(outcome)
                        && outcome.compared() instanceof Value.Fields object
                        && !object.type().isEmpty()
                ? Optional.of(object.type() + "[…]")
                : outcome.detail();
    }

    static String cut(String text, int longest) {
        return text.length() > longest ? text.substring(0, longest) + "…" : text;
    }
}
