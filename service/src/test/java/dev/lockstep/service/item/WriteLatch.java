package dev.lockstep.service.item;

import static org.awaitility.Awaitility.await;

import dev.lockstep.core.database.Sql;
import dev.lockstep.service.TestDatabase;
import dev.lockstep.settings.Versioning;
import io.restassured.response.Response;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Holds requests between their read and their write, with a table lock that lets readers pass. */
final class WriteLatch {
    private WriteLatch() {}

    /** Sends the requests, lets them go once all have read and are about to write, and gives their responses. */
    static List<Response> race(Versioning versioning, List<Supplier<Response>> requests) throws SQLException {
        try (Connection latch = TestDatabase.connect()) {
            Sql.execute(latch, "lock tables item_" + versioning.name().toLowerCase(Locale.ROOT) + " read");
            List<CompletableFuture<Response>> sent = requests.stream()
                    .map(request -> CompletableFuture.supplyAsync(request, task -> new Thread(task).start()))
                    .toList();
            await().pollInSameThread()
                    .pollInterval(Duration.ofMillis(2))
                    .until(() -> Sql.rows(
                                            latch,
                                            "select id from information_schema.processlist where state like 'Waiting for table%'")
                                    .size()
                            == requests.size());
            Sql.execute(latch, "unlock tables");
            return sent.stream().map(CompletableFuture::join).toList();
        }
    }
}
