package dev.lockstep.service.item;

import static dev.lockstep.service.item.ItemApi.assertProblem;
import static dev.lockstep.service.item.ItemApi.createItem;
import static dev.lockstep.service.item.ItemApi.json;
import static dev.lockstep.service.item.ItemApi.newItem;
import static io.restassured.RestAssured.get;
import static io.restassured.RestAssured.given;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.database.Sql;
import dev.lockstep.service.TestDatabase;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Versioning;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.path.json.JsonPath;
import io.restassured.response.Response;
import java.net.URI;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@QuarkusTest
class ItemRoutesTest {
    @ParameterizedTest
    @EnumSource
    void anItemIsCreatedReadReplacedAndDeletedWithItsETag(Versioning versioning) {
        Response created = createItem(versioning, "start", 5);
        String item = URI.create(created.header("Location")).getPath();
        Response read = get(item);
        assertThat(read.asString()).isEqualTo(created.asString());
        assertThat(read.header("ETag")).isEqualTo(created.header("ETag")).matches("\".+\"");

        Response replaced = json(Map.of("data", "next", "amount", 6))
                .header("If-Match", read.header("ETag"))
                .put(item);
        assertThat(replaced.jsonPath().getString("data")).isEqualTo("next");
        assertThat(get(item).asString()).isEqualTo(replaced.asString());
        assertThat(get(item).header("ETag")).isEqualTo(replaced.header("ETag"));

        assertThat(given().header("If-Match", replaced.header("ETag"))
                        .delete(item)
                        .statusCode())
                .isEqualTo(204);
        assertProblem(get(item), 404, "no item");
    }

    @Test
    void aTimestampVersionIsStoredInUtcWhateverTheZoneOfTheJvm() throws SQLException {
        JsonPath item = createItem(Versioning.TIMESTAMP, "start", 0).jsonPath();
        try (Connection connection = TestDatabase.connect()) {
            String stored = Sql.row(
                            connection,
                            "select cast(version as char) from item_timestamp where id = " + item.getLong("id"))
                    .get(0);
            assertThat(Instant.parse(stored.replace(' ', 'T') + "Z"))
                    .isEqualTo(Instant.parse(item.getString("version")));
        }
    }

    @Test
    void itemsComeInPagesInIdOrder() {
        IntStream.range(0, 4).forEach(i -> newItem(Versioning.NONE));
        List<Long> all = get("/api/items/none?size=4").jsonPath().getList("items.id", Long.class);
        JsonPath second = get("/api/items/none?size=2&page=1").jsonPath();
        assertThat(all).isSorted();
        assertThat(second.getList("items.id", Long.class)).isEqualTo(all.subList(2, 4));
        assertThat(second.getLong("total")).isGreaterThanOrEqualTo(4);
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "NONE")
    void aVersionedItemNeedsIfMatch(Versioning versioning) {
        String item = newItem(versioning);
        assertProblem(json(Map.of("data", "x")).put(item), 428, "If-Match");
        assertProblem(given().delete(item), 428, "If-Match");
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "TIMESTAMP_SECONDS")
    void aStaleETagIsRefused(Versioning versioning) {
        String item = newItem(versioning);
        String stale = get(item).header("ETag");
        json(Map.of("data", "first")).header("If-Match", stale).put(item);
        assertProblem(json(Map.of("data", "second")).header("If-Match", stale).put(item), 412, "ETag");
        assertProblem(given().header("If-Match", stale).delete(item), 412, "ETag");
        assertThat(get(item).jsonPath().getString("data")).isEqualTo("first");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            *             | 200
            "7", "0"      | 200
            W/"7" ,, "0", | 200
            "a,b","0"     | 200
            W/"0"         | 412
            "00"          | 412
            0             | 400
            "0" "1"       | 400
            *, "0"        | 400
            """, quoteCharacter = '`')
    void ifMatchFollowsRfc9110(String header, int status) {
        assertThat(json(Map.of("data", "x"))
                        .header("If-Match", header)
                        .put(newItem(Versioning.INT))
                        .statusCode())
                .isEqualTo(status);
    }

    @Test
    void severalIfMatchLinesAreOneList() {
        Response response =
                json(Map.of("data", "x")).header("If-Match", "\"9\"", "\"0\"").put(newItem(Versioning.INT));
        assertThat(response.statusCode()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({"off, stale-version", "on, snapshot-conflict"})
    void aRaceThatIsLostAtCommitIsAFailedPrecondition(String snapshotIsolation, String kind) throws SQLException {
        String item = newItem(Versioning.INT) + "?snapshotIsolation=" + snapshotIsolation;
        List<Response> responses = WriteLatch.race(
                Versioning.INT,
                List.of(
                        () -> json(Map.of("data", "a"))
                                .header("If-Match", "\"0\"")
                                .put(item),
                        () -> json(Map.of("data", "b"))
                                .header("If-Match", "\"0\"")
                                .put(item)));
        assertThat(responses).extracting(Response::statusCode).containsExactlyInAnyOrder(200, 412);
        assertThat(responses)
                .extracting(response -> response.jsonPath().getString("kind"))
                .contains(kind);
    }

    @Test
    void aVersionInABodyNeverReachesTheEntity() {
        Response created =
                json(Map.of("data", "x", "version", 41, "id", 999_999)).post("/api/items/int");
        Response replaced = json(Map.of("data", "y", "version", 41))
                .header("If-Match", "*")
                .put(URI.create(created.header("Location")).getPath());
        assertThat(created.jsonPath().getInt("version")).isZero();
        assertThat(created.jsonPath().getLong("id")).isNotEqualTo(999_999);
        assertThat(replaced.jsonPath().getInt("version")).isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"😀", "锁"})
    void dataIsCountedInCharactersAndRoundTrips(String character) {
        String item = URI.create(
                        createItem(Versioning.INT, character.repeat(128), 0).header("Location"))
                .getPath();
        assertThat(get(item).jsonPath().getString("data")).isEqualTo(character.repeat(128));
        assertProblem(json(Map.of("data", character.repeat(129))).post("/api/items/int"), 400, "data", "129", "128");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            /long                                        | {"data":"x"}                               | versioning | timestamp-seconds
            /int?isolation=chaos                         | {"data":"x"}                               | isolation | repeatable-read
            /int?snapshotIsolation=maybe                 | {"data":"x"}                               | snapshotIsolation | on or off
            /int                                         | {}                                         | data | 128
            /int                                         | ``                                         | body | data
            /int                                         | {"data":"a\\u0000"}                        | data | NUL
            /int                                         | {"data":["x"]}                             | data | string
            /int                                         | {"data":"x","amount":9223372036854775808}  | amount | 9223372036854775807
            /int                                         | {"data":"x","amount":1.5}                  | amount | whole number
            /int                                         | {"data":                                   | JSON | line 1
            /int                                         | {"data":"x"} {}                            | JSON | line 1
            /int/one/read-modify-write                   | {"add":1}                                  | id | whole number
            /int/1/read-modify-write                     | {}                                         | data | add
            /int/1/read-modify-write?holdMillis=-1       | {"add":1}                                  | holdMillis | 30000
            /int/1/read-modify-write?holdMillis=30001    | {"add":1}                                  | holdMillis | 30000
            /int/1/add                                   | {}                                         | strategy | pessimistic
            /int/1/add                                   | {"strategy":"lucky"}                       | strategy | pessimistic
            /int/1/add?strategy=none                     | {}                                         | strategy none | versioning none
            /none/1/add?strategy=optimistic              | {}                                         | optimistic | version
            """)
    void badInputNamesTheFieldAndWhatItMayBe(String path, String body, String field, String allowed) {
        assertProblem(json(body).post("/api/items" + path), 400, field, allowed);
    }

    @ParameterizedTest
    @ValueSource(strings = {"read-modify-write", "add?strategy=atomic", "add?strategy=optimistic"})
    void anAdditionThatOverflowsChangesNothing(String action) {
        String item = URI.create(createItem(Versioning.INT, "x", Long.MAX_VALUE).header("Location"))
                .getPath();
        assertProblem(json(Map.of("add", 1)).post(item + "/" + action), 400, "overflow", "amount");
        assertThat(get(item).jsonPath().getLong("amount")).isEqualTo(Long.MAX_VALUE);
    }

    @ParameterizedTest
    @EnumSource
    void readModifyWriteSendsOneSelectAndChangesTheVersionAtFlush(Isolation isolation) {
        String item = newItem(Versioning.INT);
        JsonPath trace = json(Map.of("data", "it's", "add", 3))
                .post(item + "/read-modify-write?isolation=" + isolation.name())
                .jsonPath();
        assertThat(trace.getString("isolation")).isEqualTo(isolation.keyword());
        assertThat(List.of(
                        trace.getInt("read.version"),
                        trace.getInt("afterSave.version"),
                        trace.getInt("committed.version")))
                .containsExactly(0, 0, 1);
        List<String> sql = trace.getList("sql");
        assertThat(sql).hasSize(2);
        assertThat(sql.get(0)).startsWith("select").endsWith("id=" + trace.getLong("read.id"));
        assertThat(sql.get(1))
                .isEqualTo("update item_int set amount=3,data='it''s',version=1 where id=" + trace.getLong("read.id")
                        + " and version=0");
        assertThat(Instant.parse(trace.getString("readAt"))).isBefore(Instant.parse(trace.getString("endedAt")));
    }

    @Test
    void savingUnchangedDataSendsNoUpdate() {
        JsonPath trace = json(Map.of("data", "start"))
                .post(newItem(Versioning.TIMESTAMP) + "/read-modify-write")
                .jsonPath();
        assertThat(trace.<String>getList("sql")).singleElement().asString().startsWith("select");
        assertThat(trace.getString("committed.version")).isEqualTo(trace.getString("read.version"));
    }

    @Test
    void readModifyWriteCreatesARowThatIsMissing() {
        JsonPath trace = json(Map.of("data", "new"))
                .post("/api/items/int/987654321/read-modify-write")
                .jsonPath();
        assertThat(trace.<Object>get("read")).isNull();
        assertThat(get("/api/items/int/" + trace.getLong("committed.id"))
                        .jsonPath()
                        .getString("data"))
                .isEqualTo("new");
    }

    @Test
    void transactionsAreCountedByIsolationAndOutcome() {
        assertThat(get(newItem(Versioning.INT) + "?isolation=serializable").header("Transaction-Isolation"))
                .isEqualTo("serializable");
        assertThat(given().accept("text/plain").get("/q/metrics").asString())
                .contains("lockstep_transactions_total{isolation=\"serializable\",outcome=\"committed\"");
    }
}
