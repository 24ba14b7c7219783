package dev.lockstep.races;

import static dev.lockstep.races.Races.passes;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.undo.RowSwap;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A scan gives a user's own database the rows of an earlier time, and has to lose none of those that are there. */
@Tag("slow")
class RowSwapTest {
    private interface Trial {
        void run(Db db, TableStore store, PastRows past, Dump dump) throws SQLException;
    }

    private final List<String> notes = new ArrayList<>();

    private static void onLaterRows(Server server, Trial trial) throws SQLException {
        try (Db db = Db.shop(server, 10);
                HikariDataSource admin = db.plainAdminPool();
                Connection own = admin.getConnection()) {
            db.execute(
                    "create table part (id int primary key, product int, name varchar(20) unique, foreign key (product) references product (id) on delete cascade)",
                    "create table log (line varchar(20))",
                    "insert into part values (1, 7, 'a'), (2, 7, 'b')",
                    "insert into log values ('x'), ('x')");
            TableStore store = RaceDatabase.productOf(own.getMetaData()).store(own, Db.NAME);
            PastRows past = PastRows.of(store.tables(), store.read(store.tables())::get, new PastRows(Map.of()));
            db.execute(
                    "delete from part where id = 1",
                    "update part set name = 'a'",
                    "update product set stock = 3",
                    "insert into product values (8, 1)",
                    "insert into part values (3, 8, 'tab\tin')",
                    "insert into log values ('x'), (null)");
            trial.run(db, store, past, new Dump(server, admin));
        }
    }

    @ParameterizedTest
    @EnumSource
    void theEarlierRowsComeAndGoWithNoTrace(Server server) throws SQLException {
        onLaterRows(server, (db, store, past, dump) -> {
            List<String> before = dump.lines();
            try (Scope unused = RowSwap.begin(store, past, notes::add)) {
                assertThat(Snapshot.differences(store, store.tables(), past::values))
                        .isEmpty();
            }
            assertThat(dump.lines()).containsExactlyInAnyOrderElementsOf(before);
            assertThat(notes).isEmpty();
        });
    }

    @ParameterizedTest
    @EnumSource
    void afterAKillTheNextRacePutsThemBack(Server server) throws SQLException {
        onLaterRows(server, (db, store, past, dump) -> {
            List<String> before = dump.lines();
            var unusedAsAfterAKill = RowSwap.begin(store, past, notes::add);

            assertThat(Races.oneLine(passes(db.twice(db::buyWithLock))))
                    .contains("An earlier scan on this database did not end");

            assertThat(dump.lines()).containsExactlyInAnyOrderElementsOf(before);
        });
    }

    @ParameterizedTest
    @EnumSource
    void whatAnotherClientWritesMeanwhileStaysAndTheRowThatItDisplacesIsKept(Server server) throws SQLException {
        onLaterRows(server, (db, store, past, dump) -> {
            try (Scope unused = RowSwap.begin(store, past, notes::add)) {
                db.execute("update product set stock = 99 where id = 7", "insert into product values (9, 9)");
            }
            assertThat(db.jdbc.queryForList("select stock from product order by id", Integer.class))
                    .containsExactly(99, 1, 9);
            assertThat(notes).hasSize(1);
            assertThat(Path.of(notes.get(0).replaceFirst(".* in (.*)\\.", "$1")))
                    .hasContent("7\t3");
        });
    }
}
