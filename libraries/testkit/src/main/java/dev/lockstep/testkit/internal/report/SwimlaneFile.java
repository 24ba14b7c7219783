package dev.lockstep.testkit.internal.report;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.DeadlockText;
import dev.lockstep.core.text.HtmlReport;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.core.text.Tone;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.stack.CallSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A finding as one HTML file under the build directory, drawn as the web page draws a run. */
record SwimlaneFile(
        Violation.Kind kind,
        List<String> headline,
        String remedy,
        List<String> notes,
        String replay,
        String where,
        Timeline timeline,
        List<DeadlockText> deadlocks) {
    /** How often each test has written a file in this JVM. A parameterized one has several findings. */
    private static final Map<String, Integer> WRITTEN = new ConcurrentHashMap<>();

    /** Writes it, and gives the line that says where it is. */
    String write() {
        String test = new CallSite().testName();
        int count = WRITTEN.merge(test, 1, Integer::sum);
        Path file = directory()
                .resolve(test.replaceAll("[^\\w.-]", "_") + (count == 1 ? "" : "-" + count) + ".html")
                .toAbsolutePath();
        try {
            Files.createDirectories(file.getParent());
            Files.writeString(file, HtmlReport.render("race", json(data(test))));
            return "Swimlanes: " + file.toUri();
        } catch (IOException e) {
            return "The swimlanes could not be written to " + file
                    + ". Name another directory with -Dlockstep.reports.";
        }
    }

    private static Path directory() {
        boolean gradle = System.getProperty("org.gradle.test.worker") != null
                || (!Files.exists(Path.of("pom.xml")) && Files.isDirectory(Path.of("build")));
        return Path.of(System.getProperty("lockstep.reports", gradle ? "build/lockstep" : "target/lockstep"));
    }

    private Map<String, Object> data(String test) {
        List<?> steps = timeline.steps().stream()
                .map(step -> Map.of(
                        "text", step.text(),
                        "source", step.source(),
                        "waitsFor", step.waitsFor(),
                        "releasedBy", requireNonNullElse(step.releasedBy(), 0),
                        "status", step.ending().stream().anyMatch(span -> span.tone() == Tone.BAD) ? "failed" : "done",
                        "ending", step.ending().stream().map(Span::text).toList()))
                .toList();
        List<?> events = timeline.events().stream()
                .map(event -> Map.of(
                        "tx",
                        event.lane(),
                        "step",
                        requireNonNull(event.step()),
                        "event",
                        event.kind().name().toLowerCase(Locale.ROOT),
                        "lock",
                        Map.of("text", requireNonNullElse(event.lock(), ""))))
                .toList();
        List<?> circles = deadlocks.stream()
                .map(circle -> Map.of(
                        "detail",
                        circle.detail(),
                        "sides",
                        circle.sides().stream()
                                .map(side -> Map.of(
                                        "tx",
                                        side.name(),
                                        "step",
                                        side.step(),
                                        "statement",
                                        side.statement(),
                                        "lock",
                                        Map.of("text", side.lock())))
                                .toList()))
                .toList();
        Map<String, Object> data = new HashMap<>(Map.of(
                "scenario",
                test,
                "kind",
                kind.name(),
                "headline",
                headline,
                "remedy",
                remedy,
                "notes",
                notes,
                "replay",
                replay,
                "server",
                where,
                "calls",
                timeline.lanes(),
                "steps",
                steps,
                "timeline",
                events));
        data.put("deadlocks", circles);
        return data;
    }

    /** The kit brings no JSON library, and this is all that it needs of one. */
    private static String json(Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(entry -> json(entry.getKey()) + ":" + json(entry.getValue()))
                    .collect(joining(",", "{", "}"));
        }
        if (value instanceof List<?> list) {
            return list.stream().map(SwimlaneFile::json).collect(joining(",", "[", "]"));
        }
        return value instanceof String text
                ? text.chars()
                        .mapToObj(c -> c < ' ' || c == '"' || c == '\\' || Character.isSurrogate((char) c)
                                ? String.format(Locale.ROOT, "\\u%04x", c)
                                : Character.toString(c))
                        .collect(joining("", "\"", "\""))
                : value.toString();
    }
}
