package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.api.ItemView;
import dev.lockstep.api.Strategy;
import dev.lockstep.cli.remote.ItemClient;
import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.cli.support.Child;
import dev.lockstep.cli.support.Output;
import dev.lockstep.cli.support.Served;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** A fault in the middle of a bench, with one more client that counts what was acknowledged to it. */
record Crash(ItemView row, long acknowledged) {
    private static final Settings INT = new Settings(null, Versioning.INT, null, null);

    static Crash duringBench(Served served, Runnable fault) {
        ItemClient items = new ItemClient(served.client());
        ItemView row = items.create(Versioning.INT, "witness");
        CompletableFuture<Output> bench = CompletableFuture.supplyAsync(
                () -> served.run(
                        "bench", "--strategy", "pessimistic", "--clients", "4", "--duration", "60s", "--warmup", "0"),
                task -> new Thread(task).start());
        AtomicLong acknowledged = new AtomicLong();
        CompletableFuture<Void> adding = CompletableFuture.runAsync(
                () -> {
                    while (!bench.isDone()) {
                        items.addOne(INT, row, Strategy.ATOMIC, Duration.ZERO).orThrow();
                        acknowledged.incrementAndGet();
                    }
                },
                task -> new Thread(task).start());
        Child.eventually()
                .until(() -> acknowledged.get() > 100
                        && served.get("/api/items/none").body().matches(".*\"bench\",\"amount\":[1-9].*"));
        fault.run();
        assertThat(bench.join().expect(3).out()).isEmpty();
        Child.eventually().until(adding::isDone);
        return new Crash(row, acknowledged.get());
    }

    /** The request that was in flight may or may not have been applied. */
    void assertSurvived(Served served) {
        ItemClient items = new ItemClient(served.client());
        Child.eventually()
                .ignoreException(ServiceException.class)
                .untilAsserted(() ->
                        assertThat(items.get(Versioning.INT, row).amount()).isBetween(acknowledged, acknowledged + 1));
    }
}
