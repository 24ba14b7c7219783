package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.FAILURE;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** A race must not change what a driver does with a batch. */
class BatchTest {
    private static final String INSERT = "insert into item (code, n) values (?, 0)";
    private static final String UPDATE = "update item set n = n + 1, code = ? where id = ?";

    private interface Batch {
        Statement fill(Connection connection) throws SQLException;
    }

    private static Batch prepared(String sql, int keys, Object[]... entries) {
        return connection -> {
            PreparedStatement statement = connection.prepareStatement(sql, keys);
            for (Object[] entry : entries) {
                for (int i = 0; i < entry.length; i++) {
                    statement.setObject(i + 1, entry[i]);
                }
                statement.addBatch();
            }
            return statement;
        };
    }

    private static Object[] entry(Object... values) {
        return values;
    }

    private static Batch plain(String... entries) {
        return connection -> {
            Statement statement = connection.createStatement();
            for (String sql : entries) {
                statement.addBatch(sql);
            }
            return statement;
        };
    }

    private static Map<String, Batch> batches() {
        int none = Statement.NO_GENERATED_KEYS;
        Map<String, Batch> batches = new LinkedHashMap<>();
        batches.put("inserts", prepared(INSERT, none, entry(7), entry(8), entry(9)));
        batches.put(
                "inserts with keys", prepared(INSERT, Statement.RETURN_GENERATED_KEYS, entry(7), entry(8), entry(9)));
        batches.put("an insert fails", prepared(INSERT, none, entry(7), entry(1), entry(9)));
        batches.put(
                "an insert with keys fails",
                prepared(INSERT, Statement.RETURN_GENERATED_KEYS, entry(7), entry(1), entry(9)));
        batches.put(
                "updates", prepared(UPDATE, none, entry(7, 1), entry(8, 99), entry(9, 2), entry(10, 3), entry(11, 3)));
        batches.put(
                "updates fail",
                prepared(UPDATE, none, entry(7, 1), entry(3, 2), entry(8, 3), entry(2, 1), entry(9, 2)));
        batches.put(
                "texts",
                plain(
                        "update item set n = 1",
                        "delete from item where id = 9",
                        "update item set n = 2 where id = 1",
                        "delete from item where id = 2",
                        "update item set n = n + 1"));
        batches.put(
                "a text fails",
                plain("update item set n = 1", "update item set code = 1", "update item set n = 2 where id = 1"));
        batches.put("values are reused", connection -> {
            PreparedStatement statement = connection.prepareStatement("update item set b = ?, at = ? where id = ?");
            byte[] buffer = {0};
            Timestamp time = Timestamp.valueOf("2030-01-01 00:00:00");
            for (int id = 1; id <= 2; id++) {
                buffer[0]++;
                time.setNanos(id * 1_000_000);
                statement.setBytes(1, buffer);
                statement.setTimestamp(2, time);
                statement.setInt(3, id);
                statement.addBatch();
            }
            return statement;
        });
        return batches;
    }

    /** The counts, the keys, the exception, and the rows that the connection sees afterwards. */
    private static String send(DataSource pool, Batch batch, boolean autoCommit) throws SQLException {
        try (Connection connection = pool.getConnection()) {
            connection.setAutoCommit(autoCommit);
            StringBuilder seen = new StringBuilder();
            try (Statement statement = batch.fill(connection)) {
                seen.append(Arrays.toString(statement.executeBatch()));
                try (ResultSet keys = statement.getGeneratedKeys()) {
                    while (keys.next()) {
                        seen.append(" a key");
                    }
                } catch (SQLException notAsked) {
                    seen.append(" no keys");
                }
            } catch (BatchUpdateException e) {
                seen.append(Arrays.toString(e.getUpdateCounts()))
                        .append(e.getSQLState())
                        .append(e.getErrorCode())
                        .append(e.getMessage().replaceAll("conn=\\d+", ""))
                        .append(e.getNextException() != null);
            }
            if (!autoCommit) {
                connection.commit();
            }
            new JdbcTemplate(new org.springframework.jdbc.datasource.SingleConnectionDataSource(connection, true))
                    .query("select code, n, b, at from item order by code", row -> {
                        seen.append(List.of(
                                row.getInt(1),
                                row.getInt(2),
                                Arrays.toString(row.getBytes(3)),
                                String.valueOf(row.getTimestamp(4))));
                    });
            connection.setAutoCommit(true);
            return seen.toString();
        }
    }

    private static HikariDataSource pool(Db db, String option) {
        HikariDataSource pool = new HikariDataSource();
        String url = db.server.url(Db.NAME);
        pool.setJdbcUrl(url + (url.contains("?") ? "&" : "?") + option);
        pool.setMinimumIdle(0);
        return pool;
    }

    @ParameterizedTest
    @CsvSource({
        "MARIADB, useBulkStmts=false",
        "MARIADB, useBulkStmts=true",
        "MARIADB, useBulkStmtsForInserts=false",
        "MARIADB, useServerPrepStmts=true&useBulkStmtsForInserts=false",
        "MARIADB, rewriteBatchedStatements=true&useBulkStmtsForInserts=false",
        "MYSQL, rewriteBatchedStatements=false",
        "MYSQL, rewriteBatchedStatements=true",
        "MYSQL, continueBatchOnError=false",
        "MYSQL, allowMultiQueries=true",
        "POSTGRESQL, reWriteBatchedInserts=false",
        "POSTGRESQL, reWriteBatchedInserts=true"
    })
    @Tag("slow")
    void insideARaceABatchGivesWhatItGivesOutside(Server server, String option) throws SQLException {
        try (Db db = new Db(
                        server,
                        "create table item (id IDENTITY, code int unique, n int, b "
                                + (server.isInnoDb() ? "blob" : "bytea") + ", at timestamp(3) null)");
                HikariDataSource pool = pool(db, option)) {
            for (Map.Entry<String, Batch> batch : batches().entrySet()) {
                for (boolean autoCommit : List.of(false, true)) {
                    db.execute(
                            server.isInnoDb() ? "truncate item" : "truncate item restart identity",
                            "insert into item (code, n) values (1, 0), (2, 0), (3, 0)");
                    Set<String> inside = ConcurrentHashMap.newKeySet();
                    Race.on(pool)
                            .run("batch", () -> inside.add(send(pool, batch.getValue(), autoCommit)))
                            .run("other", () -> new JdbcTemplate(pool).execute("select 1"))
                            .maxOrders(2)
                            .explore();

                    assertThat(inside)
                            .as("%s, auto-commit %s", batch.getKey(), autoCommit)
                            .containsExactly(send(pool, batch.getValue(), autoCommit));
                }
            }
        }
    }

    @Test
    void aVersionCheckThatTheDriverBlindsLosesAnUpdate() {
        try (Db db = new Db(
                        Server.MARIADB,
                        "create table item (id int primary key, n int, version int)",
                        "insert into item values (1, 0, 0), (2, 0, 0)");
                HikariDataSource pool = pool(db, "useBulkStmts=true")) {
            JdbcTemplate jdbc = new JdbcTemplate(pool);
            Race.Action add = () -> {
                int version = jdbc.queryForObject("select version from item where id = 1", Integer.class);
                int[] counts = jdbc.batchUpdate(
                        "update item set n = n + 1, version = version + 1 where id = ? and version = ?",
                        List.of(entry(1, version), entry(2, version)));
                if (IntStream.of(counts).anyMatch(count -> count == 0)) {
                    throw new IllegalStateException("stale");
                }
            };

            assertThat(finds(ANOMALY, Race.on(pool).run("a", add).run("b", add).tolerate(IllegalStateException.class)))
                    .contains("item ends with n 1", "gave no row counts");
        }
    }

    @Test
    void mergedBatchesStillDeadlockBetweenTheirRowsAndAPassSaysThatTheyWentWhole() {
        try (Db db = new Db(
                Server.MARIADB,
                "create table tag (id int primary key, n int)",
                "insert into tag values (1, 0), (2, 0)")) {
            BiFunction<Integer, Integer, Race.Action> count =
                    (one, other) -> () -> db.inTransaction(() -> db.jdbc.batchUpdate(
                            "insert into tag values (?, 0) on duplicate key update n = n + 1",
                            List.of(entry(one), entry(other))));
            Supplier<Race> opposite =
                    () -> db.race().run("a", count.apply(1, 2)).run("b", count.apply(2, 1));

            String found = finds(FAILURE, opposite.get());

            assertThat(found).contains("Deadlock");
            assertThat(finds(FAILURE, opposite.get().only(Races.orderOf(found))))
                    .contains("Deadlock");
            assertThat(oneLine(passes(db.race().run("a", count.apply(1, 2)).run("b", count.apply(1, 2)))))
                    .contains("The driver merges this batch");
        }
    }
}
