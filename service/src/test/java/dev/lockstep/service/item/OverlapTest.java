package dev.lockstep.service.item;

import static dev.lockstep.service.item.ItemApi.json;
import static dev.lockstep.service.item.ItemApi.newItem;
import static io.restassured.RestAssured.get;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import dev.lockstep.settings.Versioning;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.path.json.JsonPath;
import io.restassured.response.Response;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Both transactions read, and then both write. The one whose write goes through first is T1. */
@QuarkusTest
class OverlapTest {
    private static final Map<String, List<String>> CHAINS = Map.of(
            "stale-version",
                    List.of(
                            "RollbackException",
                            "OptimisticLockException",
                            "StaleObjectStateException",
                            "StaleStateException"),
            "deadlock",
                    List.of(
                            "RollbackException",
                            "PessimisticLockException",
                            "LockAcquisitionException",
                            "SQLTransactionRollbackException"),
            "snapshot-conflict",
                    List.of(
                            "RollbackException",
                            "OptimisticLockException",
                            "SnapshotIsolationException",
                            "SQLException"));

    static List<Settings> cells() {
        return new SettingsGrid(
                        List.of(Isolation.values()), List.of(Versioning.values()), List.of(false, true), List.of())
                .cells();
    }

    @ParameterizedTest
    @MethodSource("cells")
    void theOverlapEndsAsDocumented(Settings cell) throws SQLException {
        Race race = race(cell);
        // The whole-second cells are about one clock second, and a race can straddle two.
        for (int again = 0;
                again < 20 && cell.versioning() == Versioning.TIMESTAMP_SECONDS && race.straddlesSeconds();
                again++) {
            race = race(cell);
        }

        JsonPath row = get(race.item).jsonPath();
        String kind = documentedFailure(cell);
        if (kind == null) {
            assertThat(race.responses).extracting(Response::statusCode).containsExactly(200, 200);
            assertThat(row.getLong("amount"))
                    .as("one of the two additions is lost")
                    .isIn(10L, 20L);
            return;
        }
        assertThat(race.responses).extracting(Response::statusCode).containsExactly(200, 409);
        JsonPath problem = race.responses.get(1).jsonPath();
        assertThat(problem.getString("kind")).isEqualTo(kind);
        assertThat(problem.<String>getList("failure.exceptions"))
                .map(name -> name.replaceFirst(".*\\.", ""))
                .isEqualTo(CHAINS.get(kind));
        assertThat(problem.<String>getList("trace.sql")).hasSize(2);
        assertThat(row.getLong("amount"))
                .isEqualTo(race.responses.get(0).jsonPath().getLong("committed.amount"));
    }

    private static String documentedFailure(Settings cell) {
        if (cell.isolation() == Isolation.SERIALIZABLE) {
            return "deadlock";
        }
        if (cell.isolation() == Isolation.REPEATABLE_READ && cell.snapshotIsolation()) {
            return "snapshot-conflict";
        }
        return cell.versioning() == Versioning.INT || cell.versioning() == Versioning.TIMESTAMP
                ? "stale-version"
                : null;
    }

    private record Race(String item, List<Response> responses) {
        boolean straddlesSeconds() {
            JsonPath winner = responses.get(0).jsonPath();
            return !winner.getString("read.version").equals(winner.getString("committed.version"));
        }
    }

    private static Race race(Settings cell) throws SQLException {
        String item = newItem(cell.versioning());
        String route = item + "/read-modify-write?isolation=" + cell.isolation().keyword() + "&snapshotIsolation="
                + cell.snapshotIsolation();
        List<Response> responses = WriteLatch.race(
                cell.versioning(),
                List.of(
                        () -> json(Map.of("add", 10)).post(route),
                        () -> json(Map.of("add", 20)).post(route)));
        return new Race(
                item,
                responses.stream()
                        .sorted(Comparator.comparing(Response::statusCode))
                        .toList());
    }
}
