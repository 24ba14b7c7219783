package dev.lockstep.service.item;

import static io.restassured.RestAssured.given;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.settings.Versioning;
import io.restassured.response.Response;
import io.restassured.specification.RequestSpecification;
import java.net.URI;
import java.util.Map;

/** Shorthand for the item routes. */
final class ItemApi {
    private ItemApi() {}

    static RequestSpecification json(Object body) {
        return given().contentType("application/json; charset=UTF-8").body(body);
    }

    static Response createItem(Versioning versioning, String data, long amount) {
        Response created = json(Map.of("data", data, "amount", amount)).post("/api/items/" + versioning.keyword());
        assertThat(created.statusCode()).as(created.asString()).isEqualTo(201);
        return created;
    }

    /** The path of a new item. */
    static String newItem(Versioning versioning) {
        return URI.create(createItem(versioning, "start", 0).header("Location")).getPath();
    }

    static void assertProblem(Response response, int status, String... words) {
        assertThat(response.statusCode()).as(response.asString()).isEqualTo(status);
        assertThat(response.contentType()).startsWith("application/problem+json");
        assertThat(response.jsonPath().getInt("status")).isEqualTo(status);
        assertThat(response.jsonPath().getString("detail")).contains(words).doesNotContain("Exception");
    }
}
