package dev.lockstep.service.item;

import static dev.lockstep.service.item.ItemApi.assertProblem;
import static dev.lockstep.service.item.ItemApi.json;
import static dev.lockstep.service.item.ItemApi.newItem;
import static io.restassured.RestAssured.get;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.settings.Versioning;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.response.Response;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@QuarkusTest
class AdditionTest {
    private static List<Response> addTwiceAtOnce(Versioning versioning, String route) throws SQLException {
        Supplier<Response> add = () -> json(Map.of("add", 5)).post(route);
        return WriteLatch.race(versioning, List.of(add, add));
    }

    @Test
    void withoutAStrategyAnAcknowledgedAdditionIsLost() throws SQLException {
        String item = newItem(Versioning.NONE);
        assertThat(addTwiceAtOnce(Versioning.NONE, item + "/add?strategy=none"))
                .extracting(Response::statusCode)
                .containsExactly(200, 200);
        assertThat(get(item).jsonPath().getLong("amount")).isEqualTo(5);
    }

    @ParameterizedTest
    @CsvSource({
        "INT, optimistic, 3",
        "TIMESTAMP, optimistic, 3",
        "INT, optimistic&snapshotIsolation=on, 3",
        "NONE, serializable, 3",
        "NONE, pessimistic, 2",
        "NONE, atomic, 2",
        "TIMESTAMP, atomic, 2"
    })
    void theOtherStrategiesKeepBothAdditionsAndCountTheirAttempts(Versioning versioning, String strategy, int attempts)
            throws SQLException {
        String item = newItem(versioning);
        List<Response> responses = addTwiceAtOnce(versioning, item + "/add?strategy=" + strategy);
        assertThat(responses.stream()
                        .mapToInt(response -> response.jsonPath().getInt("attempts"))
                        .sum())
                .isEqualTo(attempts);
        assertThat(get(item).jsonPath().getLong("amount")).isEqualTo(10);
    }

    @ParameterizedTest
    @EnumSource(names = {"INT", "TIMESTAMP"})
    void anAtomicAdditionAdvancesTheVersion(Versioning versioning) {
        String item = newItem(versioning);
        String before = get(item).header("ETag");
        json(Map.of("strategy", "atomic")).post(item + "/add");
        assertProblem(json(Map.of("data", "x")).header("If-Match", before).put(item), 412, "ETag");
    }

    @Test
    void givingUpIsAConflictThatSaysWhenToComeBack() throws SQLException {
        List<Response> responses =
                addTwiceAtOnce(Versioning.INT, newItem(Versioning.INT) + "/add?strategy=optimistic&maxAttempts=1");
        assertThat(responses)
                .filteredOn(response -> response.statusCode() == 409)
                .singleElement()
                .satisfies(refused -> {
                    assertThat(refused.header("Retry-After")).isEqualTo("1");
                    assertThat(refused.jsonPath().getString("kind")).isEqualTo("stale-version");
                    assertThat(refused.jsonPath().getInt("attempts")).isOne();
                });
    }

    @ParameterizedTest
    @ValueSource(strings = {"atomic", "optimistic"})
    void aMissingItemIsNotFound(String strategy) {
        assertProblem(json("{}").post("/api/items/int/987654321/add?strategy=" + strategy), 404, "no item");
    }
}
