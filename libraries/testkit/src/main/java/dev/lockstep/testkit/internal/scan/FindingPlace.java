package dev.lockstep.testkit.internal.scan;

import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.finding.CauseSteps;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.recording.TestCode;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Where in the application a finding's cause lies.
 *
 * @param key has no line in it, so it survives edits that move the code
 */
record FindingPlace(String key, Optional<StackTraceElement> line) {
    /** The innermost method that has a part in all the steps which the cause cites, and the tables of the last. Failing that, the calls' names. */
    static FindingPlace of(RaceFinding finding, List<String> calls) {
        List<TraceEvent> steps = CauseSteps.of(finding);
        List<List<StackTraceElement>> stacks =
                steps.stream().map(FindingPlace::methods).toList();
        Optional<String> common = stacks.stream()
                .limit(1)
                .flatMap(List::stream)
                .map(FindingPlace::name)
                .filter(method -> stacks.stream()
                        .allMatch(
                                stack -> stack.stream().map(FindingPlace::name).anyMatch(method::equals)))
                .findFirst();
        int worker = steps.isEmpty() ? 0 : steps.get(0).call();
        Stream<StackTraceElement> near = Stream.concat(
                stacks.stream()
                        .flatMap(List::stream)
                        .sorted(Comparator.comparing(frame -> !common.equals(Optional.of(name(frame))))),
                finding.trace()
                        .sent()
                        .sorted(Comparator.comparing(step -> step.call() != worker))
                        .flatMap(step -> methods(step).stream()));
        String subject = steps.stream()
                .reduce((earlier, later) -> later)
                .map(FindingPlace::subject)
                .orElse("");
        return new FindingPlace(
                common.orElse(
                                steps.isEmpty()
                                        ? new TreeSet<>(calls).toString()
                                        : calls.get(finding.trace().workers().root(worker)))
                        + " " + subject + (finding.trace().faults().isEmpty() ? "" : " fault"),
                near.filter(frame -> frame.getLineNumber() > 0).findFirst());
    }

    private static List<StackTraceElement> methods(TraceEvent step) {
        return step.origin().stream()
                .flatMap(site -> site.userMethods().stream())
                .filter(frame -> TestCode.isOfApplication(frame.getClassName()))
                // A mock has the lines of the class that it stands for.
                .filter(frame -> !(step instanceof TraceEvent.OutsideEffect effect
                        && name(frame).endsWith("." + effect.name())))
                .toList();
    }

    /** A lambda or an anonymous class has a number, which changes when another is put above it. */
    private static String name(StackTraceElement frame) {
        return frame.getClassName().replaceAll("\\$\\d+", "") + "."
                + frame.getMethodName().replaceFirst("^lambda\\$(.*?)\\$.*", "$1");
    }

    private static String subject(TraceEvent step) {
        return step instanceof TraceEvent.Sent sent
                ? sent.sql().verb()
                        + sent.sql().clauses().tables().stream()
                                .limit(1)
                                .map(table -> " " + table.name())
                                .collect(joining())
                : step.shape().orElse("");
    }
}
