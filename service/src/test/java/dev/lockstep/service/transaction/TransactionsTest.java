package dev.lockstep.service.transaction;

import static io.restassured.RestAssured.get;
import static io.restassured.RestAssured.given;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.lockstep.api.Problem;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Sql;
import dev.lockstep.service.TestDatabase;
import dev.lockstep.settings.Isolation;
import io.agroal.api.AgroalDataSource;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.QuarkusTestProfile;
import io.quarkus.test.junit.TestProfile;
import io.restassured.response.Response;
import jakarta.inject.Inject;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** With a pool of one, every transaction gets the connection of the one before it. */
@QuarkusTest
@TestProfile(TransactionsTest.OneConnection.class)
@Tag("slow")
class TransactionsTest {
    private static final TransactionOptions DEFAULTS = TransactionOptions.DEFAULTS;
    private static final String STATE =
            "select connection_id(), @@session.tx_isolation, @@session.innodb_snapshot_isolation";

    public static class OneConnection implements QuarkusTestProfile {
        @Override
        public Map<String, String> getConfigOverrides() {
            return Map.of(
                    "quarkus.datasource.jdbc.max-size", "1",
                    "quarkus.datasource.jdbc.acquisition-timeout", "1S");
        }
    }

    @Inject
    Transactions transactions;

    @Inject
    AgroalDataSource pool;

    private List<String> state(TransactionOptions options) {
        return transactions
                .run(options, connection -> Sql.row(connection, STATE))
                .value();
    }

    @ParameterizedTest
    @EnumSource
    void theServerRunsTheTransactionWithItsOptionsAndTheNextOneWithout(Isolation isolation) {
        List<String> before = state(DEFAULTS);
        assertThat(state(new TransactionOptions(isolation, true)))
                .containsExactly(before.get(0), isolation.name().replace('_', '-'), "1");
        assertThat(state(DEFAULTS)).isEqualTo(before).endsWith("REPEATABLE-READ", "0");
    }

    @Test
    void codeThatUsesThePoolDirectlyGetsTheDefaultsToo() throws SQLException {
        List<String> before = state(DEFAULTS);
        state(new TransactionOptions(Isolation.SERIALIZABLE, true));
        try (Connection connection = pool.getConnection()) {
            assertThat(Sql.row(connection, STATE)).isEqualTo(before);
        }
    }

    @Test
    void aRequestThatFailsLeaksNothingEither() {
        List<String> before = state(DEFAULTS);
        assertThat(get("/api/items/int/987654321?isolation=serializable&snapshotIsolation=on")
                        .statusCode())
                .isEqualTo(404);
        assertThat(get("/api/items/int").header("Transaction-Isolation")).isEqualTo("repeatable-read");
        assertThat(state(DEFAULTS)).isEqualTo(before);
    }

    @Test
    void withNoConnectionFreeARequestIsToldToComeBackAndHealthStillAnswers() throws SQLException {
        try (Connection unused = pool.getConnection()) {
            Response refused = get("/api/items/int");
            assertThat(refused.statusCode()).isEqualTo(503);
            assertThat(refused.header("Retry-After")).isEqualTo("1");
            assertThat(refused.jsonPath().getString("type")).isEqualTo(Problem.BUSY);
            assertThat(given().get("/q/health/ready").statusCode()).isEqualTo(200);
        }
    }

    @Test
    void aCommitWhoseOutcomeIsUnknownIsNotRetried() throws SQLException {
        AtomicInteger attempts = new AtomicInteger();
        try (Connection other = TestDatabase.connect()) {
            assertThatThrownBy(() -> new Retry(5)
                            .run(() -> transactions.run(DEFAULTS, connection -> {
                                attempts.incrementAndGet();
                                Sql.execute(connection, "insert into item_none (data) values ('x')");
                                Sql.execute(
                                        other,
                                        "kill " + Sql.row(connection, STATE).get(0));
                                return 0;
                            })))
                    .isInstanceOf(DatabaseException.class)
                    .hasMessageContaining("outcome is unknown");
        }
        assertThat(attempts).hasValue(1);
        assertThat(get("/api/items/int").statusCode())
                .as("the pool has replaced the connection")
                .isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({"1213, 3", "1020, 3", "1205, 1", "1062, 1"})
    void onlyALostRaceIsRetriedAndOnlySoOften(int serverError, int attempts) {
        assertThatThrownBy(() -> new Retry(3)
                        .run(() -> transactions.run(DEFAULTS, connection -> {
                            Sql.execute(connection, "signal sqlstate 'HY000' set mysql_errno = " + serverError);
                            return 0;
                        })))
                .isInstanceOfSatisfying(TransactionFailedException.class, failed -> {
                    assertThat(failed.attempts()).isEqualTo(attempts);
                    assertThat(failed.getSuppressed()).hasSize(attempts - 1);
                });
    }
}
