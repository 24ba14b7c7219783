package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.login.Dialects;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** InnoDB queues for a locked row, and leaves the queue again, when a statement only passes over it. */
class PassingLocksTest {
    @ParameterizedTest
    @ValueSource(
            strings = {"select count(*) from job for update skip locked", "update job set state = 2 where state = 9"})
    @Tag("slow")
    void aStatementThatPassesOverLockedRowsIsNeverTakenToWait(String sql) throws SQLException {
        Dialect.Sessions sessions = Dialects.named("mariadb").orElseThrow().sessions();
        try (Db db = new Db(
                        Server.MARIADB,
                        "create table job (id int primary key, state int)",
                        "insert into job select seq, 0 from seq_1_to_20000");
                Connection holder = DriverManager.getConnection(db.server.url(Db.NAME));
                Connection passer = db.pool.getConnection();
                Connection observer = db.pool.getConnection()) {
            holder.setAutoCommit(false);
            Sql.execute(holder, "update job set state = 1");
            passer.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
            Set<Long> session = Set.of(sessions.id(passer));
            CompletableFuture<Void> passing = CompletableFuture.runAsync(() -> {
                try {
                    for (int pass = 0; pass < 20; pass++) {
                        Sql.execute(passer, sql);
                    }
                } catch (SQLException e) {
                    throw new IllegalStateException(e);
                }
            });
            int believed = 0;
            while (!passing.isDone()) {
                believed += sessions.allWaiting(observer, session) ? 1 : 0;
            }
            passing.join();
            assertThat(believed).isZero();
        }
    }
}
