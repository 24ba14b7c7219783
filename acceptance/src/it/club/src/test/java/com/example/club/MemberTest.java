package com.example.club;

import static io.restassured.RestAssured.given;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import io.quarkus.narayana.jta.QuarkusTransaction;
import io.quarkus.test.InjectMock;
import io.quarkus.test.TestTransaction;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.mockito.InjectSpy;
import io.quarkus.test.security.TestSecurity;
import jakarta.inject.Inject;
import java.util.Map;
import org.junit.jupiter.api.Test;

@QuarkusTest
class MemberTest {
    @Inject
    Welcome welcome;

    @Inject
    Fees fees;

    @Inject
    Renewals renewals;

    @InjectSpy
    Bonus bonus;

    @InjectMock
    Mailer mailer;

    private static long join(String email) {
        return Long.parseLong(given().contentType("application/json")
                .body(Map.of("email", email))
                .post("/members")
                .then()
                .statusCode(201)
                .extract()
                .asString());
    }

    private static Member unflushed() {
        Member member = new Member();
        member.email = "new@example.com";
        member.persist();
        return member;
    }

    @Test
    @TestSecurity(user = "coach", roles = "coach")
    void awardsPoints() {
        long id = join("a@example.com");

        given().formParam("points", 3).post("/members/{id}/points", id).then().statusCode(204);
    }

    @Test
    @TestTransaction
    void welcomesOnce() {
        when(mailer.isUp()).thenReturn(true);

        welcome.welcome(unflushed().id);

        verify(mailer).send("new@example.com");
    }

    @Test
    @TestTransaction
    void chargesAFee() {
        assertThat(fees.charge(unflushed().id)).isEqualTo(-1);
    }

    @Test
    void renewsWithABonus() {
        long id = QuarkusTransaction.requiringNew().call(() -> unflushed().id);
        assertThat(renewals.renew(id)).isOne();
        bonus.grant(id);
        verify(bonus).grant(id);
    }
}
