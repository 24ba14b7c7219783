package dev.lockstep.cli.bench;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Environment;
import dev.lockstep.settings.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/**
 * What {@code bench} measured.
 *
 * @param strategies one entry for each strategy under each load
 */
public record Bench(
        Environment environment,
        String durability,
        String load,
        int services,
        long holdMillis,
        long durationMillis,
        List<Measurement> strategies,
        String conclusion) {

    Document report() {
        Document report = new Document()
                .heading("Locking strategies under contention", environment.describe() + "; " + durability);
        Conclusion.byLoad(strategies)
                .forEach((name, field) -> report.say(Tone.STRONG.of(name))
                        .table(
                                List.of(
                                        "strategy",
                                        "commits/s",
                                        "p50 ms",
                                        "p99 ms",
                                        "max ms",
                                        "retries",
                                        "gave up",
                                        "lost updates"),
                                field.stream().map(Bench::row).toList()));
        long refused = strategies.stream().mapToLong(Measurement::refused).sum();
        String settings = strategies.stream()
                .collect(Collectors.groupingBy(
                        one -> one.settings().describe(),
                        LinkedHashMap::new,
                        Collectors.mapping(Measurement::name, Collectors.toCollection(LinkedHashSet::new))))
                .entrySet()
                .stream()
                .map(shared -> String.join(", ", shared.getValue()) + ": " + shared.getKey())
                .collect(joining("\n"));
        return report.say(settings.lines().map(Tone.FAINT::of).toList())
                .say(Tone.FAINT.of("Each strategy ran for " + Durations.format(Duration.ofMillis(durationMillis))
                        + " in " + Contest.ROUNDS
                        + " rounds, with a hold of " + holdMillis + "ms, on " + Text.count(services, "service")
                        + ". The load is " + load
                        + ": a client waits for its answer before it sends again, so latencies understate what a steady stream of requests would meet."
                        + (refused == 0
                                ? ""
                                : " The service was too busy for " + Text.count(refused, "request") + ".")))
                .say(Tone.STRONG.of(conclusion));
    }

    private static List<List<Span>> row(Measurement one) {
        List<List<Span>> row = new ArrayList<>(Document.row(
                one.name(),
                Text.number(Math.round(one.commitsPerSecond())),
                millis(one.p50Millis()),
                millis(one.p99Millis()),
                millis(one.maxMillis()),
                Text.number(one.retries()),
                Text.number(one.gaveUp())));
        row.add(List.of((one.lostUpdates() == 0 ? Tone.PLAIN : Tone.BAD).of(Text.number(one.lostUpdates()))));
        return row;
    }

    private static String millis(double value) {
        return String.format(Locale.ROOT, "%,.1f", value);
    }
}
