package dev.lockstep.service.benchmark;

import io.quarkus.test.junit.QuarkusTest;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

/** What choosing isolation, classifying and retrying cost, with each client on a row of its own. */
@QuarkusTest
class OverheadBenchmark {
    private static final int CLIENTS = 4;
    private static final int REQUESTS = 300;

    @Test
    void throughputBesideABareEndpoint() throws Exception {
        List<Long> rows = new ArrayList<>();
        for (int client = 0; client < CLIENTS; client++) {
            rows.add(Api.post("/api/items/int", Map.of("data", "benchmark"))
                    .get("id")
                    .asLong());
        }
        Map<String, String> routes = new LinkedHashMap<>();
        routes.put("bare @Transactional Panache", "/api/baseline/panache/%d");
        routes.put("plain JDBC", "/api/baseline/jdbc/%d");
        for (String level : List.of("read-committed", "repeatable-read")) {
            routes.put("Lockstep at " + level, "/api/items/int/%d/add?strategy=optimistic&isolation=" + level);
        }
        ExecutorService clients = Executors.newFixedThreadPool(CLIENTS);
        Rounds rounds = new Rounds();
        routes.forEach((name, route) -> rounds.add(name, () -> {
            for (Future<Object> client : clients.invokeAll(
                    rows.stream().map(row -> client(route.formatted(row))).toList())) {
                client.get();
            }
            return CLIENTS * REQUESTS;
        }));
        rounds.run(20, 15);
        clients.shutdown();
        for (String name : routes.keySet()) {
            System.out.printf(
                    "%-28s %,6.0f requests/s; of bare Panache %s; of JDBC %s%n",
                    name,
                    1000 / rounds.millis(name),
                    rounds.ratio("bare @Transactional Panache", name),
                    rounds.ratio("plain JDBC", name));
        }
    }

    private static Callable<Object> client(String path) {
        return () -> {
            for (int i = 0; i < REQUESTS; i++) {
                try (InputStream answer = Api.open(path, Map.of("add", 1)).getInputStream()) {
                    answer.transferTo(OutputStream.nullOutputStream());
                }
            }
            return path;
        };
    }
}
