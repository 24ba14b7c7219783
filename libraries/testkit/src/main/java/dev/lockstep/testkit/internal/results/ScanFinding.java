package dev.lockstep.testkit.internal.results;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * One cause of harm that a scan has reproduced.
 *
 * @param cause equal for findings in one place, whatever their harm
 * @param source the path of the location's file from the root of the repository; empty if it was not found
 * @param raceTest the source of a test that fails for it, with secrets hidden
 */
public record ScanFinding(
        String id,
        String cause,
        String harm,
        String kind,
        List<String> calls,
        String test,
        String location,
        String source,
        String headline,
        String text,
        String raceTest,
        String raceTestFile,
        Map<?, ?> swimlanes) {
    private static final List<String> HARMS = List.of("data", "error", "reply");

    static final Comparator<ScanFinding> MOST_HARMFUL_FIRST = Comparator.<ScanFinding>comparingInt(
                    finding -> HARMS.indexOf(finding.harm))
            .thenComparing(finding -> Set.copyOf(finding.calls).size())
            .thenComparing(finding -> finding.calls.toString())
            .thenComparing(ScanFinding::id)
            .thenComparing(ScanFinding::test);

    static ScanFinding of(JsonFields json) {
        if (!HARMS.contains(json.text("harm"))) {
            throw json.wrong("harm", "one of " + String.join(", ", HARMS));
        }
        return new ScanFinding(
                json.text("id"),
                json.text("cause"),
                json.text("harm"),
                json.text("kind"),
                json.texts("calls"),
                json.text("test"),
                json.text("location"),
                json.text("source"),
                json.text("headline"),
                json.text("text"),
                json.text("raceTest"),
                json.text("raceTestFile"),
                json.get("swimlanes", Map.class));
    }

    /** Counted from 1. */
    int line() {
        return location.matches(".*:[1-9]\\d{0,8}") ? Integer.parseInt(location.replaceFirst(".*:", "")) : 1;
    }

    /** As in "POST /members, twice". A call is alone in a race only for its faults. */
    public static String inWords(List<String> calls) {
        return Set.copyOf(calls).size() != 1
                ? String.join(" and ", calls)
                : calls.get(0) + (calls.size() == 1 ? ", with faults" : ", twice");
    }
}
