package dev.lockstep.testkit.internal.results;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.net.URLEncoder;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A scan in SARIF 2.1.0, which code hosts show beside the source. */
final class Sarif {
    private static final Map<String, String> RULES = new TreeMap<>(Map.of(
            "data", "Calls that overlap, or are cut short, leave wrong rows or effects.",
            "error", "A call that overlaps with another hangs, throws, or answers with a status of 500 or more.",
            "reply", "A call that overlaps with another gives an answer that it gives in no serial order."));

    private static final Map<String, String> LEVELS = Map.of("data", "error", "error", "warning", "reply", "note");

    private Sarif() {}

    static Map<String, Object> of(ScanResult result, AcceptedFindings accepted) {
        List<?> rules = RULES.entrySet().stream()
                .map(rule -> sorted("id", rule.getKey(), "shortDescription", message(rule.getValue())))
                .toList();
        List<?> notices = Stream.concat(
                        result.skipped().stream().map(skip -> "Skipped " + skip.call() + ": " + skip.reason()),
                        result.cutShort().stream()
                                .map(race ->
                                        "Cut short: " + ScanFinding.inWords(race.calls()) + ": " + race.cutShort()))
                .map(text -> sorted("level", "warning", "message", message(text)))
                .toList();
        return sorted(
                "version",
                "2.1.0",
                "runs",
                List.of(sorted(
                        "tool", sorted("driver", sorted("name", "Lockstep", "rules", rules)),
                        "invocations",
                                List.of(sorted("executionSuccessful", true, "toolExecutionNotifications", notices)),
                        "results",
                                result.findings().stream()
                                        .map(finding -> result(finding, accepted.has(finding)))
                                        .toList())));
    }

    private static Map<String, Object> result(ScanFinding finding, boolean accepted) {
        Map<String, Object> place = finding.source().isEmpty()
                ? sorted(
                        "logicalLocations",
                        List.of(sorted("name", finding.calls().get(0))))
                : sorted(
                        "physicalLocation",
                        sorted(
                                "artifactLocation",
                                sorted("uri", uri(finding.source())),
                                "region",
                                sorted("startLine", finding.line())));
        return sorted(
                "ruleId", finding.harm(),
                "level", requireNonNull(LEVELS.get(finding.harm())),
                "message",
                        message(ScanFinding.inWords(finding.calls()) + ": " + finding.headline() + "\nCause: "
                                + finding.swimlanes().get("cause")
                                + (finding.swimlanes().get("remedies") instanceof List<?> lines
                                        ? lines.stream()
                                                .map(line -> "\n" + line)
                                                .collect(joining())
                                        : "")),
                "locations", List.of(place),
                "partialFingerprints", sorted("lockstep/v1", finding.id()),
                "suppressions", accepted ? List.of(sorted("kind", "external")) : List.of());
    }

    private static String uri(String path) {
        return Stream.of(path.split("/", -1))
                .map(segment -> URLEncoder.encode(segment, UTF_8).replace("+", "%20"))
                .collect(joining("/"));
    }

    /** Square brackets would make a link. */
    private static Map<String, Object> message(String text) {
        return sorted("text", text.replace("[", "\\[").replace("]", "\\]"));
    }

    private static Map<String, Object> sorted(Object... namesAndValues) {
        Map<String, Object> fields = new TreeMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            fields.put((String) namesAndValues[i], namesAndValues[i + 1]);
        }
        return fields;
    }
}
