package dev.lockstep.testkit.internal.results;

import dev.lockstep.core.compare.JsonText;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What a scan has come to, or a part of it. Parts merge in any order.
 *
 * @param seen how many calls the tests made
 * @param calls the names of those
 * @param warnings about rows that were put back late, or are not back
 */
public record ScanResult(
        long seen,
        List<String> calls,
        List<Played> races,
        List<Skipped> skipped,
        List<ScanFinding> findings,
        List<String> warnings) {
    public static final ScanResult EMPTY = new ScanResult(0, List.of(), List.of(), List.of(), List.of());

    private static final int VERSION = 1;

    /**
     * One race.
     *
     * @param shape equal for two that played the same
     * @param cutShort why not every order was covered; empty if all were, or if the search ended with a finding
     * @param versionConflict whether a version check stopped a call, which left nothing behind
     */
    public record Played(String shape, List<String> calls, long orders, String cutShort, boolean versionConflict) {}

    public record Skipped(String call, String reason, String test) {}

    public ScanResult(
            long seen, List<String> calls, List<Played> races, List<Skipped> skipped, List<ScanFinding> findings) {
        this(seen, calls, races, skipped, findings, List.of());
    }

    /** One finding stays of each cause: the most harmful. */
    public ScanResult plus(ScanResult other) {
        return new ScanResult(
                seen + other.seen,
                distinct(calls, other.calls, Comparator.naturalOrder(), name -> name),
                distinct(
                        races,
                        other.races,
                        Comparator.<Played, String>comparing(race -> race.calls.toString())
                                .thenComparing(Played::shape)
                                .thenComparing(Played::cutShort),
                        Played::shape),
                distinct(
                        skipped,
                        other.skipped,
                        Comparator.comparing(Skipped::call)
                                .thenComparing(Skipped::reason)
                                .thenComparing(Skipped::test),
                        skip -> List.of(skip.call, skip.reason)),
                distinct(findings, other.findings, ScanFinding.MOST_HARMFUL_FIRST, ScanFinding::cause),
                distinct(warnings, other.warnings, Comparator.naturalOrder(), text -> text));
    }

    private static <T> List<T> distinct(List<T> some, List<T> others, Comparator<T> order, Function<T, Object> key) {
        Set<Object> met = new HashSet<>();
        return Stream.concat(some.stream(), others.stream())
                .sorted(order)
                .filter(each -> met.add(key.apply(each)))
                .toList();
    }

    /** How many of the calls were in a race. */
    long raced() {
        return races.stream().flatMap(race -> race.calls.stream()).distinct().count();
    }

    /** How many were in none, although they can write. */
    long onlySkipped() {
        return everSkipped().filter(name -> !wasRaced(name)).count();
    }

    /** How many were raced as some tests made them, and skipped as others did. */
    long partlySkipped() {
        return everSkipped().filter(this::wasRaced).count();
    }

    private Stream<String> everSkipped() {
        return calls.stream().filter(name -> skipped.stream().anyMatch(skip -> skip.call.equals(name)));
    }

    private boolean wasRaced(String name) {
        return races.stream().anyMatch(race -> race.calls.contains(name));
    }

    List<Played> cutShort() {
        return races.stream().filter(race -> !race.cutShort.isEmpty()).toList();
    }

    long versionConflicts() {
        return races.stream().filter(Played::versionConflict).count();
    }

    Map<String, Object> json() {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("version", VERSION);
        json.put("seen", seen);
        json.put("raced", raced());
        json.put("versionConflicts", versionConflicts());
        json.put("findings", findings.stream().map(JsonFields::of).toList());
        json.put("skipped", skipped.stream().map(JsonFields::of).toList());
        json.put("races", races.stream().map(JsonFields::of).toList());
        json.put("calls", calls);
        if (!warnings.isEmpty()) {
            json.put("warnings", warnings);
        }
        return json;
    }

    public static ScanResult read(Path file) {
        Object parsed = JsonText.parse(ScanFiles.read(file)).orElse("");
        if (!(parsed instanceof Map<?, ?> fields)) {
            throw new RaceException(
                    file + " is no object of JSON, or has been cut short. Give the scan.json of a scan.");
        }
        JsonFields json = new JsonFields(fields, "In " + file + ", ");
        if (json.number("version") != VERSION) {
            throw new RaceException(
                    file + " has version " + json.number("version") + " of the format, and this Lockstep reads version "
                            + VERSION + ". Merge with the newest release that scanned.");
        }
        return new ScanResult(
                json.number("seen"),
                json.texts("calls"),
                json.objects(
                        "races",
                        race -> new Played(
                                race.text("shape"),
                                race.texts("calls"),
                                race.number("orders"),
                                race.text("cutShort"),
                                race.get("versionConflict", Boolean.class))),
                json.objects("skipped", skip -> new Skipped(skip.text("call"), skip.text("reason"), skip.text("test"))),
                json.objects("findings", ScanFinding::of),
                fields.containsKey("warnings") ? json.texts("warnings") : List.of());
    }
}
