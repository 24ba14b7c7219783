package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.oneLine;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Race;
import java.sql.Connection;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Under auto-commit a write and its commit are two operations. */
class AutoCommitTest {
    private static final String ONCE = "insert into tag select 1 where not exists (select from tag)";

    @Test
    void twoStatementsThatEachLookFirstBothInsert() {
        try (Db db = new Db(Server.POSTGRESQL, "create table tag (n int)")) {
            Supplier<Race> race =
                    () -> db.race().run("a", () -> db.execute(ONCE)).run("b", () -> db.execute(ONCE));

            String found = finds(ANOMALY, race.get());

            assertThat(found).contains("tag gains 2 rows", "commit (auto-commit)");
            assertThat(Races.orderOf(found)).isEqualTo("a:2*, b:2, a:1");
            finds(ANOMALY, race.get().only("a:2*, b:2, a:1"));
            assertThat(race.get().only("a:1, b:1, a:1, b:1").explore().finding())
                    .isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void anOrderWithNoStarCommitsEachWriteAtOnce(Server server) {
        try (Db db = Db.shop(server, 10)) {
            Race.Action sell = () -> db.sellFrom(db.stock());

            assertThat(finds(ANOMALY, db.race().run("a", sell).run("b", sell).only("a:2, b:3, a:1")))
                    .contains("stock 9", "\"a:2, b:3, a:1\"")
                    .doesNotContain("(auto-commit)");
        }
    }

    @Test
    void aCheckThatIsPutOffFailsItsStatementAsItDoesOutside() {
        try (Db db = new Db(Server.POSTGRESQL, "create table tag (n int unique deferrable initially deferred)")) {
            assertThat(oneLine(passes(db.twice(() -> db.jdbc.update("insert into tag values (1)")))))
                    .contains("threw in every order", "DuplicateKeyException");
        }
    }

    @Test
    void whatTheLastStatementDidCanStillBeAsked() {
        try (Db db = Db.shop(Server.MARIADB, 1)) {
            assertThat(oneLine(passes(db.twice(() -> {
                        try (Connection connection = db.pool.getConnection()) {
                            dev.lockstep.core.database.Sql.execute(
                                    connection, "update product set stock = stock - 1 where stock > 0");
                            return dev.lockstep.core.database.Sql.row(connection, "select row_count()");
                        }
                    }))))
                    .contains("asks what the last one did");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"%s; %s", "do $$ begin %s; %s; end $$"})
    void aPassNamesStatementsThatWentAsOne(String form) {
        try (Db db = Db.shop(Server.POSTGRESQL, 5)) {
            String sql = form.formatted("update product set stock = stock - 1", "update product set stock = stock + 2");

            assertThat(oneLine(passes(db.race().run("a", () -> db.execute(sql)).run("b", () -> db.execute(sql)))))
                    .contains("go to the server as one");
        }
    }
}
