package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.core.compare.RowDifference;
import dev.lockstep.testkit.Race;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;

/** Whatever the columns, the constraints and the account, the server's own dump is the same after a race. {@code -Dseeds} plays more. */
@Tag("slow")
class RestorePropertyTest {
    private enum Account {
        ADMINISTRATOR,
        OWNER,
        ROWS_ONLY
    }

    @ParameterizedTest
    @EnumSource
    void aRaceLeavesTheDumpAsItWasOrIsRefusedBeforeItWrites(Server server) {
        int first = Integer.getInteger("firstSeed", 0);
        int seeds = Integer.getInteger("seeds", 9);
        List<String> refusals = new ArrayList<>();
        for (int seed = first; seed < first + seeds; seed++) {
            play(server, seed).ifPresent(refusals::add);
        }
        System.out.println(
                server + ": " + refusals.size() + " of " + seeds + " refused\n" + String.join("\n", refusals));
        assertThat(refusals).hasSizeLessThanOrEqualTo(seeds / 2);
    }

    private static Optional<String> play(Server server, int seed) {
        Random random = new Random(seed * 7919L);
        Account account = Account.values()[seed % Account.values().length];
        RandomSchema schema =
                new RandomSchema(server, random, account != Account.ROWS_ONLY || server == Server.POSTGRESQL);
        List<List<String>> calls = Stream.generate(() -> Stream.generate(schema::writes)
                        .limit(2)
                        .flatMap(List::stream)
                        .toList())
                .limit(2)
                .toList();
        String what = server + ", seed " + seed + ", " + account + "\n"
                + String.join(";\n", schema.definitions).replaceAll("(?m)^insert.*\n", "") + "\n" + calls;
        try (Db db = new Db(server);
                HikariDataSource admin = db.plainAdminPool();
                HikariDataSource owner = owner(db)) {
            new JdbcTemplate(account == Account.OWNER ? owner : db.pool).execute((ConnectionCallback<Void>)
                    connection -> {
                        try (Statement statement = connection.createStatement()) {
                            statement.setEscapeProcessing(false);
                            for (String sql : schema.definitions) {
                                statement.execute(sql);
                            }
                        }
                        return null;
                    });
            try (HikariDataSource clerk = db.rowsOnlyPool()) {
                db.execute(
                        server.isInnoDb()
                                ? "do 0"
                                : "do $$ declare o oid; begin for o in select oid from pg_largeobject_metadata loop execute format('grant all on large object %s to public', o); end loop; end $$");
                Dump dump = new Dump(server, admin);
                List<String> before = dump.lines();
                Throwable refusal = race(
                        switch (account) {
                            case ADMINISTRATOR -> db.pool;
                            case OWNER -> owner;
                            case ROWS_ONLY -> clerk;
                        },
                        calls);
                List<String> after = dump.lines();
                assertThat(RowDifference.without(after, before))
                        .as(what + "\n" + refusal)
                        .isEqualTo(RowDifference.without(before, after));
                assertThat(after).as("the order of the rows, with " + what).isEqualTo(before);
                if (refusal != null) {
                    assertThat(refusal).as(what).hasMessageContaining("could not put back");
                }
                return Optional.ofNullable(refusal).map(reason -> seed + " " + account + ": " + reason.getMessage());
            } finally {
                db.execute(server.isInnoDb() ? "do 0" : "select lo_unlink(oid) from pg_largeobject_metadata");
            }
        }
    }

    private static HikariDataSource owner(Db db) {
        if (db.server == Server.MYSQL) {
            db.execute("set global log_bin_trust_function_creators = 1");
        }
        return db.server.isInnoDb()
                ? db.poolAs("owner", "jdbc:lockstep:", "grant all on races.* to owner", "grant process on *.* to owner")
                : db.poolAs("owner", "jdbc:lockstep:", "grant all on schema public to owner");
    }

    private static Throwable race(DataSource pool, List<List<String>> calls) {
        Function<List<String>, Race.Action> send = statements -> () -> statements.forEach(sql -> {
            try {
                new JdbcTemplate(pool).execute(sql);
            } catch (DataAccessException brokenConstraint) {
                System.out.println("Failed: "
                        + brokenConstraint
                                .getMostSpecificCause()
                                .getMessage()
                                .lines()
                                .findFirst()
                                .orElse(""));
            }
        });
        return catchThrowable(() -> Race.on(pool)
                .run("first", send.apply(calls.get(0)))
                .run("second", send.apply(calls.get(1)))
                .maxOrders(4)
                .explore());
    }
}
