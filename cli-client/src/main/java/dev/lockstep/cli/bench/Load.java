package dev.lockstep.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.Addition;
import dev.lockstep.api.ItemView;
import dev.lockstep.api.Problem;
import dev.lockstep.api.Strategy;
import dev.lockstep.cli.command.Parallel;
import dev.lockstep.cli.remote.ItemClient;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SynchronizedHistogram;

/** One strategy's clients and rows. Each client sends its next request when the last is answered. */
final class Load implements AutoCloseable {
    private static final int SIDE_BY_SIDE = 8;

    private final List<ItemClient> services;
    private final Strategy strategy;
    private final Settings settings;
    private final Duration hold;
    private final int clients;
    private final List<ItemView> rows = Collections.synchronizedList(new ArrayList<>());
    private final Histogram micros = new SynchronizedHistogram(3);
    private final LongAdder retries = new LongAdder();
    private final LongAdder gaveUp = new LongAdder();
    private final LongAdder refused = new LongAdder();
    private final List<Double> rates = new ArrayList<>();
    private final Thread onInterrupt = new Thread(this::removeRows, "lockstep-bench-rows");
    private long nanos;
    private volatile boolean stopped;

    Load(List<ItemClient> services, Strategy strategy, Settings settings, Duration hold, int clients) {
        this.services = services;
        this.strategy = strategy;
        this.settings = settings;
        this.hold = hold;
        this.clients = clients;
        Runtime.getRuntime().addShutdownHook(onInterrupt);
    }

    Strategy strategy() {
        return strategy;
    }

    void createRows(int count) {
        Parallel.map(
                Collections.nCopies(count, "bench"),
                SIDE_BY_SIDE,
                data -> rows.add(services.get(0).create(settings.versioningOrNone(), data)));
        for (ItemClient other : services.subList(1, services.size())) {
            if (!other.exists(settings.versioningOrNone(), rows.get(0))) {
                throw new InputException("the services at --url do not share one database");
            }
        }
    }

    /** Runs the clients for a while, and waits for their last answers, so that every addition is accounted for. */
    void round(Duration length) {
        List<ItemView> targets = List.copyOf(rows);
        long before = micros.getTotalCount();
        long start = System.nanoTime();
        Parallel.map(IntStream.range(0, clients).boxed().toList(), clients, client -> {
            try {
                while (!stopped && System.nanoTime() - start < length.toNanos()) {
                    addOne(
                            services.get(client % services.size()),
                            targets.get(ThreadLocalRandom.current().nextInt(targets.size())));
                }
                return client;
            } catch (RuntimeException e) {
                stopped = true;
                throw e;
            }
        });
        long took = System.nanoTime() - start;
        nanos += took;
        rates.add((micros.getTotalCount() - before) * 1e9 / took);
    }

    private void addOne(ItemClient service, ItemView row) {
        long sent = System.nanoTime();
        ServiceClient.Answer<Addition> answer = service.addOne(settings, row, strategy, hold);
        Problem problem = answer.problem();
        if (problem != null && problem.status() == 409) {
            gaveUp.increment();
            retries.add(requireNonNullElse(problem.attempts(), 1) - 1L);
        } else if (problem != null && problem.type().equals(Problem.BUSY)) {
            refused.increment();
        } else if (problem == null || !stopped) {
            retries.add(answer.orThrow().attempts() - 1L);
            micros.recordValue((System.nanoTime() - sent) / 1_000);
        }
    }

    Measurement measurement(Settings defaults) {
        long committed = micros.getTotalCount();
        long stored = Parallel.map(
                        List.copyOf(rows),
                        SIDE_BY_SIDE,
                        row -> services.get(0)
                                .get(settings.versioningOrNone(), row)
                                .amount())
                .stream()
                .mapToLong(Long::longValue)
                .sum();
        return new Measurement(
                strategy.keyword(),
                settings.or(defaults),
                clients,
                rows.size(),
                committed,
                Math.round(committed * 1e10 / nanos) / 10.0,
                rates.stream().map(rate -> Math.round(rate * 10) / 10.0).toList(),
                micros.getValueAtPercentile(50) / 1000.0,
                micros.getValueAtPercentile(99) / 1000.0,
                micros.getMaxValue() / 1000.0,
                retries.sum(),
                gaveUp.sum(),
                refused.sum(),
                committed - stored);
    }

    private synchronized void removeRows() {
        stopped = true;
        try {
            Parallel.map(List.copyOf(rows), SIDE_BY_SIDE, row -> {
                services.get(0).delete(settings.versioningOrNone(), row);
                return row;
            });
            rows.clear();
        } catch (ServiceException gone) {
            // Whatever ended the service is being reported already, and a throwaway database takes its rows with it.
        }
    }

    @Override
    public void close() {
        removeRows();
        try {
            Runtime.getRuntime().removeShutdownHook(onInterrupt);
        } catch (IllegalStateException shuttingDown) {
            // The hook is running.
        }
    }
}
