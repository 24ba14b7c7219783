package dev.lockstep.testkit.internal.results;

import static java.util.stream.Collectors.groupingBy;

import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.testkit.internal.report.Reporter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The end of a scan on the console. */
public record ScanSummary(ScanResult result, AcceptedFindings accepted) {
    private static final int MOST_LISTED = 10;

    List<String> counts() {
        if (result.seen() == 0) {
            return List.of(
                    "No call was seen, so nothing is known of this application. A call is an HTTP request, or a test's call to a bean that is no repository.");
        }
        long idle = result.calls().size() - result.raced() - result.onlySkipped();
        List<String> lines = new ArrayList<>(List.of(
                "Seen: " + Text.count(result.seen(), "call") + " to "
                        + (result.calls().size() == 1
                                ? "1 route or method"
                                : Text.number(result.calls().size()) + " routes and methods")
                        + ". Of those, "
                        + Text.number(result.raced()) + " raced, " + Text.number(result.onlySkipped())
                        + " skipped, and " + Text.number(idle) + " wrote nothing.",
                "Played: "
                        + Text.count(
                                result.races().stream()
                                        .mapToLong(ScanResult.Played::orders)
                                        .sum(),
                                "order") + " in " + Text.count(result.races().size(), "race") + ", "
                        + (result.cutShort().isEmpty()
                                ? "none"
                                : Text.number(result.cutShort().size())) + " of them cut short."));
        if (result.partlySkipped() > 0) {
            lines.add("Of those that were raced, " + Text.number(result.partlySkipped())
                    + " also had calls that were skipped.");
        }
        if (result.races().isEmpty()) {
            lines.add(
                    "Nothing was raced, so nothing is known of this application. What a test writes through a repository is its set-up, and no call.");
        }
        if (result.versionConflicts() > 0) {
            lines.add("In " + Text.count(result.versionConflicts(), "race")
                    + " a version check stopped a call, which left nothing behind. That is no finding.");
        }
        result.warnings().forEach(warning -> lines.add("Warning: " + warning));
        return lines;
    }

    public String text(Path directory) {
        Document text = new Document()
                .heading(
                        "Lockstep scan",
                        result.findings().isEmpty()
                                ? "no finding"
                                : Text.count(result.findings().size(), "finding"));
        if (!result.findings().isEmpty()) {
            text.table(
                    List.of("harm", "id", "calls, and where"),
                    result.findings().stream().map(this::row).toList());
        }
        text.say(counts().stream().map(Tone.PLAIN::of).toList());
        list(
                text,
                "Cut short:",
                result.cutShort().stream()
                        .map(race -> ScanFinding.inWords(race.calls()) + ": " + race.cutShort())
                        .toList());
        Map<String, List<String>> byReason = result.skipped().stream()
                .collect(groupingBy(
                        skip -> skip.reason().lines().findFirst().orElse(""),
                        LinkedHashMap::new,
                        Collectors.mapping(ScanResult.Skipped::call, Collectors.toList())));
        list(
                text,
                "Skipped:",
                byReason.entrySet().stream()
                        .map(reason -> reason.getValue().get(0)
                                + (reason.getValue().size() > 1
                                        ? " (and " + (reason.getValue().size() - 1) + " more)"
                                        : "")
                                + ": " + reason.getKey())
                        .toList());
        text.say(Tone.VERBATIM.of(
                "Orders, remedies and tests: " + directory.resolve("scan.html").toUri()));
        return Reporter.render(text);
    }

    private List<List<Span>> row(ScanFinding finding) {
        return List.of(
                Document.cell(finding.harm() + (accepted.has(finding) ? ", accepted" : "")),
                Document.cell(finding.id()),
                Document.cell(ScanFinding.inWords(finding.calls())
                        + (finding.location().isEmpty() ? "" : ", " + finding.location())));
    }

    private static void list(Document text, String title, List<String> lines) {
        if (!lines.isEmpty()) {
            text.say(title)
                    .details(Stream.concat(
                                    lines.stream().limit(MOST_LISTED),
                                    Stream.of("The page has " + (lines.size() - MOST_LISTED) + " more.")
                                            .filter(more -> lines.size() > MOST_LISTED))
                            .map(Tone.PLAIN::of)
                            .toList());
        }
    }
}
