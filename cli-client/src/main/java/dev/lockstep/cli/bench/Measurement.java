package dev.lockstep.cli.bench;

import dev.lockstep.core.text.Text;
import dev.lockstep.settings.Settings;
import java.util.List;

/**
 * One strategy under one load. Latencies are those of the committed requests, retries included.
 *
 * @param committed the additions that were acknowledged
 * @param rounds the commits per second of each round
 * @param gaveUp requests that ran out of attempts
 * @param refused requests that the service was too busy to begin
 * @param lostUpdates acknowledged additions, less what the database holds
 */
public record Measurement(
        String name,
        Settings settings,
        int clients,
        int rows,
        long committed,
        double commitsPerSecond,
        List<Double> rounds,
        double p50Millis,
        double p99Millis,
        double maxMillis,
        long retries,
        long gaveUp,
        long refused,
        long lostUpdates) {

    String load() {
        return Text.count(clients, "client") + " on " + Text.count(rows, "row");
    }
}
