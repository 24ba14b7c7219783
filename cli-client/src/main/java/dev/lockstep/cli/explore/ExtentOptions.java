package dev.lockstep.cli.explore;

import dev.lockstep.api.RunRequest;
import dev.lockstep.scenario.Orders;
import dev.lockstep.settings.InputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how many of the orders are played. */
class ExtentOptions {

    @Option(
            names = "--every-order",
            order = 5,
            description = "Also play the orders that cannot differ from one that was played.")
    boolean everyOrder;

    @Option(
            names = "--max-orders",
            paramLabel = "N",
            order = 6,
            description = "Stop after playing this many. Default, and most: 200000.")
    @Nullable
    Integer maxOrders;

    void check(@Nullable Integer sample) {
        Orders.requirePlayable("--max-orders", maxOrders);
        if (sample != null && (everyOrder || maxOrders != null)) {
            throw new InputException("--sample goes with neither --every-order nor --max-orders");
        }
    }

    RunRequest on(RunRequest request) {
        return request.playing(everyOrder, maxOrders);
    }
}
