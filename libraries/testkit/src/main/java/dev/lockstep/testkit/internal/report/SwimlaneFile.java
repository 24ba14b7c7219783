package dev.lockstep.testkit.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.compare.JsonText;
import dev.lockstep.core.text.DeadlockText;
import dev.lockstep.core.text.HtmlReport;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.core.text.Tone;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.spec.ReportDirectory;
import dev.lockstep.testkit.internal.stack.CallSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** A finding as one HTML file under the build directory, drawn as the web page draws a run. */
record SwimlaneFile(
        Violation.Kind kind,
        List<String> headline,
        String cause,
        List<String> remedies,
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
        Path file = ReportDirectory.path()
                .resolve(test.replaceAll("[^\\w.-]", "_") + (count == 1 ? "" : "-" + count) + ".html")
                .toAbsolutePath();
        try {
            Files.createDirectories(file.getParent());
            Map<String, Object> data = data();
            data.put("scenario", test);
            Files.write(file, HtmlReport.render("race", JsonText.write(data)).getBytes(UTF_8));
            return "Swimlanes: " + file.toUri();
        } catch (IOException e) {
            return "The swimlanes could not be written to " + file
                    + ". Name another directory with -Dlockstep.reports.";
        }
    }

    Map<String, Object> data() {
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
        Map<String, Object> data = new TreeMap<>(Map.of(
                "deadlocks",
                circles,
                "kind",
                kind.name(),
                "headline",
                headline,
                "cause",
                cause,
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
        data.put("remedies", remedies);
        return data;
    }
}
