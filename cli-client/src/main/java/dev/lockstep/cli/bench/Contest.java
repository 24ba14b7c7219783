package dev.lockstep.cli.bench;

import dev.lockstep.api.Strategy;
import dev.lockstep.cli.remote.ItemClient;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Text;
import dev.lockstep.settings.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Lets the strategies take turns, so that a machine that speeds up or slows down does so for them all. */
final class Contest {
    static final int ROUNDS = 5;

    private final List<ItemClient> services;
    private final Map<Strategy, Settings> strategies;
    private final Duration hold;
    private final Terminal terminal;

    Contest(List<ItemClient> services, Map<Strategy, Settings> strategies, Duration hold, Terminal terminal) {
        this.services = services;
        this.strategies = strategies;
        this.hold = hold;
        this.terminal = terminal;
    }

    void warmUp(int clients, int rows, Duration each) {
        strategies.forEach((strategy, settings) -> {
            terminal.progress("Warming up: " + strategy.keyword());
            try (Load load = new Load(services, strategy, settings, hold, clients)) {
                load.createRows(rows);
                load.round(each);
            }
        });
    }

    List<Measurement> measure(int clients, int rows, Duration each, Settings defaults) {
        List<Load> loads = new ArrayList<>();
        try {
            strategies.forEach(
                    (strategy, settings) -> loads.add(new Load(services, strategy, settings, hold, clients)));
            loads.forEach(load -> load.createRows(rows));
            for (int round = 1; round <= ROUNDS; round++) {
                for (Load load : loads) {
                    terminal.progress(Text.count(clients, "client") + " on " + Text.count(rows, "row") + ", round "
                            + round + " of " + ROUNDS + ": " + load.strategy().keyword());
                    load.round(each.dividedBy(ROUNDS));
                }
            }
            return loads.stream().map(load -> load.measurement(defaults)).toList();
        } finally {
            loads.forEach(Load::close);
        }
    }
}
