package dev.lockstep.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.ServerInfo;
import dev.lockstep.api.Strategy;
import dev.lockstep.cli.command.GridOptions;
import dev.lockstep.cli.command.ReportOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.launch.Purpose;
import dev.lockstep.cli.launch.ServiceOptions;
import dev.lockstep.cli.remote.ItemClient;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Spelling;
import dev.lockstep.settings.Versioning;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "bench", description = "Measure locking strategies under contention, with concurrent requests.")
public final class BenchCommand implements Subcommand {
    private static final int MOST_CLIENTS = 128;
    private static final int MOST_ROWS = 10_000;
    private static final Duration LONGEST = Duration.ofMinutes(10);
    private static final Duration LONGEST_HOLD = Duration.ofSeconds(30);

    @Option(
            names = "--strategy",
            split = ",",
            paramLabel = "NAME",
            order = 1,
            description = "none, optimistic, pessimistic, serializable, atomic. Default: all.")
    List<Strategy> strategies = new ArrayList<>();

    @Option(
            names = "--clients",
            split = ",",
            paramLabel = "N",
            order = 2,
            description = "Concurrent clients; a list makes a sweep. Default: 16.")
    List<Integer> clients = new ArrayList<>();

    @Option(
            names = "--rows",
            split = ",",
            paramLabel = "N",
            order = 3,
            description = "Rows that they share; a list makes a sweep. Default: 1.")
    List<Integer> rows = new ArrayList<>();

    @Option(
            names = "--hold",
            paramLabel = "TIME",
            order = 4,
            description = "Work between the read and the write. Default: 0ms.")
    Duration hold = Duration.ZERO;

    @Option(
            names = "--duration",
            paramLabel = "TIME",
            order = 5,
            description = "How long each strategy is measured. Default: 3s.")
    Duration duration = Duration.ofSeconds(3);

    @Option(
            names = "--warmup",
            paramLabel = "TIME",
            order = 6,
            description = "How long each runs before any is measured. Default: as long again, and 3s at most.")
    @Nullable
    Duration warmup;

    @Mixin
    GridOptions settings;

    @Mixin
    ServiceOptions service;

    @Mixin
    ReportOption format;

    @Override
    public int run(Terminal terminal) {
        if (duration.isZero() || duration.compareTo(LONGEST) > 0 || hold.compareTo(LONGEST_HOLD) > 0) {
            throw new InputException("--duration must be above 0 and 10m at most, and --hold 30s at most");
        }
        Map<Strategy, Settings> chosen = chosen(settings.single());
        List<Integer> clientCounts = counts("--clients", clients, 16, MOST_CLIENTS);
        List<Integer> rowCounts = counts("--rows", rows, 1, MOST_ROWS);
        List<ServiceClient> services = service.connectAll(terminal, Purpose.BENCH);
        Bench bench;
        try {
            ServerInfo server = services.get(0).server();
            Contest contest = new Contest(services.stream().map(ItemClient::new).toList(), chosen, hold, terminal);
            contest.warmUp(
                    clientCounts.get(0),
                    rowCounts.get(0),
                    requireNonNullElse(warmup, Collections.min(List.of(duration, Duration.ofSeconds(3)))));
            List<Measurement> measurements = new ArrayList<>();
            rowCounts.forEach(rowCount -> clientCounts.forEach(clientCount ->
                    measurements.addAll(contest.measure(clientCount, rowCount, duration, server.defaults()))));
            bench = new Bench(
                    server.environment(),
                    server.durability(),
                    "closed-loop",
                    services.size(),
                    hold.toMillis(),
                    duration.toMillis(),
                    measurements,
                    Conclusion.of(measurements));
        } finally {
            services.forEach(ServiceClient::close);
        }
        format.print(terminal, "bench", bench, bench::report);
        return RAN;
    }

    /** {@code none} needs a row with no version and {@code optimistic} one with, whatever the flag says for the others. */
    private Map<Strategy, Settings> chosen(Settings asked) {
        Map<Strategy, Settings> chosen = new EnumMap<>(Strategy.class);
        for (Strategy strategy : strategies.isEmpty() ? List.of(Strategy.values()) : strategies) {
            Versioning usual = strategy == Strategy.OPTIMISTIC ? Versioning.INT : Versioning.NONE;
            Versioning versioning = requireNonNullElse(asked.versioning(), usual);
            Optional<String> objection = strategy.objectionTo(versioning);
            if (objection.isPresent() && strategies.size() == 1) {
                throw new InputException(objection.get());
            }
            Isolation isolation = strategy == Strategy.SERIALIZABLE ? Isolation.SERIALIZABLE : null;
            chosen.put(
                    strategy,
                    new Settings(isolation, objection.isPresent() ? usual : versioning, null, null).or(asked));
        }
        return chosen;
    }

    private static List<Integer> counts(String flag, List<Integer> given, int otherwise, int most) {
        given.forEach(count -> Spelling.wholeNumber(flag, count.toString(), 1, most));
        return given.isEmpty()
                ? List.of(otherwise)
                : given.stream().distinct().sorted().toList();
    }
}
