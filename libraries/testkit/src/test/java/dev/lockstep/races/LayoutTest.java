package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** A table is laid anew between orders just when a statement could tell the difference. */
class LayoutTest {
    private static Db stocked(Server server) {
        Db db = Db.shop(server, 5);
        db.execute("insert into product values (1, 1), (20, 2)");
        return db;
    }

    /** In how many ways the rows that no call writes were stored at the start of an order. */
    private static int layouts(Db db, Race race) {
        String query = switch (db.server) {
            case POSTGRESQL -> "select xmin::text from product where id = 20";
            case MARIADB -> "select table_id from information_schema.innodb_sys_tables where name = 'races/product'";
            case MYSQL -> "select table_id from information_schema.innodb_tables where name = 'races/product'";
        };
        Set<String> seen = new HashSet<>();
        try (HikariDataSource admin = db.plainAdminPool()) {
            race.beforeEach(() -> seen.add(new JdbcTemplate(admin).queryForObject(query, String.class)))
                    .maxOrders(10)
                    .check();
        }
        return seen.size();
    }

    @ParameterizedTest
    @EnumSource
    void notForStatementsOnSingleRowsByTheirKeys(Server server) {
        try (Db db = stocked(server)) {
            Race race = db.race()
                    .run("sell", () -> {
                        db.buyWithLock();
                        db.jdbc.update("insert into product values (?, 0)", 8);
                    })
                    .run("drop", () -> db.jdbc.update("delete from product where id = ?", 1));
            assertThat(layouts(db, race)).isOne();
            assertThat(db.jdbc.queryForList("select id from product", Integer.class))
                    .isEqualTo(server.isInnoDb() ? List.of(1, 7, 20) : List.of(7, 1, 20));
        }
    }

    @ParameterizedTest
    @EnumSource
    void butForAScanThatLocks(Server server) {
        try (Db db = stocked(server)) {
            Race race = db.race()
                    .run("sell", () -> {
                        db.buyInOneStatement();
                        db.jdbc.update("insert into product values (?, 0)", 8);
                    })
                    .run("look", () -> db.execute("select * from product where stock = 99 for update"));
            assertThat(layouts(db, race)).isGreaterThan(1);
        }
    }

    /** On the deleted row of an earlier order the two would queue, and the deadlock would never show. */
    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "MYSQL"})
    void aLockOnAMissingKeyMeetsTheGapInEveryOrder(Server server) {
        try (Db db = stocked(server)) {
            Race race = db.twice(() -> db.inTransaction(() -> db.jdbc
                            .queryForList("select id from product where id = ? for update", 8)
                            .isEmpty()
                    && db.jdbc.update("insert into product values (8, 0)") == 1));
            assertThat(Races.finds(Finding.Kind.FAILURE, race)).containsIgnoringCase("deadlock");
        }
    }
}
