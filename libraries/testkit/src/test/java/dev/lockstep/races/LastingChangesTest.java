package dev.lockstep.races;

import static dev.lockstep.races.Races.passes;
import static dev.lockstep.races.Races.refuses;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.RowCallbackHandler;

/** What could not be put back is refused before it is done. */
@Tag("slow")
class LastingChangesTest {
    private static void refused(Db db, DataSource pool, String sql, String... words) {
        Race.Action send = () -> new JdbcTemplate(pool).execute(sql);
        refuses(Race.on(pool).run("first", send).run("second", send), words);
        assertThat(db.leftOvers()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void theSchemaIsNotChangedButTemporaryTablesAreFree(Server server) {
        try (Db db = Db.shop(server, 5)) {
            for (String sql : List.of(
                    "drop table product",
                    "alter table product drop column stock",
                    "create table other (n int)",
                    "create table if not exists other (product int)")) {
                refused(db, db.pool, sql, "a call writes to the schema");
            }
            passes(db.race()
                    .call("read", db::stock)
                    .call(
                            "define",
                            () -> db.inTransaction(() -> {
                                db.execute(
                                        "create table if not exists product (id int)",
                                        "create temporary table scratch (n int)",
                                        "drop table scratch");
                                return db.stock();
                            })));
        }
    }

    @Test
    void aMaterializedViewIsNotRefreshedByATrigger() {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            db.execute(
                    "create materialized view total as select sum(stock) from product",
                    "create function renew() returns trigger language plpgsql as 'begin refresh materialized view total; return null; end'",
                    "create trigger renew after update on product execute function renew()");
            refused(db, db.pool, "update product set stock = 1", "a materialized view");
            assertThat(db.number("select * from total")).isEqualTo(5);
        }
    }

    @Test
    void largeObjectsKeepTheirContentAndNewOnesGo() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table paper (id int primary key, text oid)",
                "insert into paper values (1, lo_from_bytea(0, 'hello'))")) {
            refused(db, db.pool, "select lo_unlink(text) from paper", "a large object");
            refuses(
                    db.twice(() -> db.inTransaction(() -> {
                        db.jdbc.query("select text from paper", (RowCallbackHandler)
                                row -> row.getBlob(1).truncate(1));
                        return true;
                    })),
                    "Blob.truncate()");
            passes(db.twice(() -> db.jdbc.update("update paper set text = lo_from_bytea(0, 'new')")));
            assertThat(db.jdbc.queryForList(
                            "select encode(lo_get(oid), 'escape') from pg_largeobject_metadata", String.class))
                    .containsExactly("hello");
            db.execute("select lo_unlink(text) from paper");
        }
    }

    @Test
    void aRowThatItsCheckWouldNotTakeAgainIsNotTouched() {
        try (Db db = Db.shop(Server.POSTGRESQL, -5)) {
            db.execute("alter table product add constraint enough check (stock >= 0) not valid");
            refused(db, db.pool, "delete from product", "could not put back", "enough");
            assertThat(db.stock()).isEqualTo(-5);
        }
    }

    @ParameterizedTest
    @EnumSource
    void nothingCascadesIntoATableThatTheAccountCannotSee(Server server) {
        try (Db db = Db.shop(server, 5)) {
            db.execute(
                    "create table secret (product int, foreign key (product) references product (id) on delete cascade)",
                    "insert into secret values (7)");
            try (HikariDataSource pool = server.isInnoDb()
                    ? db.poolAs(
                            "narrow",
                            "jdbc:lockstep:",
                            "grant all on races.product to narrow",
                            "grant process on *.* to narrow")
                    : db.poolAs(
                            "narrow",
                            "jdbc:lockstep:",
                            "grant usage on schema public to narrow",
                            "grant all on product to narrow")) {
                refused(db, pool, "delete from product", "secret");
                Race.Action sell = () -> new JdbcTemplate(pool).update("update product set stock = stock - 1");
                Throwable refusal =
                        catchThrowable(Race.on(pool).run("first", sell).run("second", sell)::check);
                assertThat(refusal == null)
                        .as("only InnoDB can keep a cascade from acting: " + refusal)
                        .isEqualTo(server.isInnoDb());
            }
            assertThat(db.number("select count(*) from secret")).isOne();
            assertThat(db.stock()).isEqualTo(5);
        }
    }

    @Test
    void aTriggerThatTheAccountCannotSeeIsNoticedInTheRehearsal() {
        try (Db db = Db.shop(Server.MYSQL, 5)) {
            db.execute(
                    "create table audit (n int)",
                    "create trigger note after insert on product for each row insert into audit values (1)");
            try (HikariDataSource clerk = db.rowsOnlyPool()) {
                refused(db, clerk, "update product set stock = 1", "a trigger that this account cannot see");
            }
            assertThat(db.number("select count(*) from audit")).isZero();
        }
    }

    @Test
    void aValueNearThePacketSizeNeedsAJournal() {
        try (Db db = new Db(
                        Server.MARIADB,
                        "create table paper (id int primary key, n int, text longblob)",
                        "insert into paper values (1, 0, repeat(x'5c', 9 << 20))");
                HikariDataSource clerk = db.rowsOnlyPool()) {
            refused(db, clerk, "delete from paper", "change on their way through the client");
            db.race()
                    .run("count", () -> db.execute("update paper set n = n + 1"))
                    .run("delete", () -> db.execute("delete from paper"))
                    .maxOrders(2)
                    .check();
            assertThat(db.number("select count(*) from paper where n = 0 and text = repeat(x'5c', 9 << 20)"))
                    .isOne();
        }
    }

    @Test
    void aTriggerKeepsTheCharacterSetOfItsClient() {
        try (Db db = Db.shop(Server.MARIADB, 5)) {
            db.execute(
                    "begin not atomic set names latin1; execute immediate 'create trigger floor before update on product for each row set new.stock = abs(new.stock)'; set names utf8mb4; end");
            String shown =
                    "select concat(character_set_client, collation_connection, sql_mode, action_statement) from information_schema.triggers where trigger_schema = 'races'";
            String before = db.jdbc.queryForObject(shown, String.class);
            passes(db.twice(db::buyWithLock));
            assertThat(db.jdbc.queryForObject(shown, String.class))
                    .startsWith("latin1")
                    .isEqualTo(before);
        }
    }

    @Test
    void theSizeLimitCountsBytesAndNotTheRoomOnDisk() {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table paper as select repeat(md5(i::text), 10000) as text from generate_series(1, 500) i")) {
            assertThat(db.number("select pg_table_size('paper') >> 20")).isLessThan(10);
            refuses(db.twice(() -> db.number("select 1")), "holds 152 MB as text", "paper", "128 MB");
        }
    }
}
