package com.example.club;

import static io.restassured.RestAssured.given;

import io.quarkus.narayana.jta.QuarkusTransaction;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.QuarkusTestProfile;
import io.quarkus.test.junit.TestProfile;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Its profile starts the application a second time, on another server. */
@QuarkusTest
@TestProfile(ResetTest.OnMariaDb.class)
class ResetTest {
    public static class OnMariaDb implements QuarkusTestProfile {
        @Override
        public Map<String, String> getConfigOverrides() {
            return Map.of("lockstep.database", "mariadb");
        }
    }

    @Test
    void resetsPoints() {
        Member member = new Member();
        member.points = 4;
        QuarkusTransaction.requiringNew().run(member::persist);

        given().delete("/members/{id}/points", member.id).then().statusCode(204);
    }
}
