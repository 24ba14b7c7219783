package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.passes;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static dev.lockstep.testkit.Finding.Kind.FAILURE;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A check that no unique key can stand in for, and the ways in which people try to guard it. */
class RemedyTest {
    record Booking(String guest, String room, String arrival, String departure, String wishes) {}

    private static Db hotel(Server server) {
        return new Db(
                server,
                "create table room (id int primary key)",
                "create table booking (id IDENTITY, room int, nights int)",
                "insert into room values (1)");
    }

    private static Booking book(Db db) {
        if (db.number("select count(*) from booking where room = 1") > 0) {
            throw new IllegalStateException("taken");
        }
        db.execute("insert into booking (room, nights) values (1, 2)");
        return new Booking("Ann", "the blue room", "2027-01-01", "2027-01-03", "a late breakfast");
    }

    private static Booking lockAndBook(Db db) {
        db.number("select id from room where id = 1 for update");
        return book(db);
    }

    @ParameterizedTest
    @EnumSource(names = {"MARIADB", "MYSQL"})
    void aLockAfterTheSnapshotIsNamedAsTooLate(Server server) {
        try (Db db = hotel(server)) {
            String report = finds(
                    ANOMALY,
                    db.twice(() -> db.inTransaction(() -> {
                        db.number("select count(*) from room");
                        return lockAndBook(db);
                    })));
            assertThat(report)
                    .startsWith(
                            "ANOMALY: both calls returned Booking[…]; run one after the other, one throws IllegalStateException")
                    .contains("still saw the snapshot from step 1", "take the lock before any plain read");
            passes(db.twice(() -> db.inTransaction(() -> lockAndBook(db))));
        }
    }

    @Test
    void theGapLocksOfSerializableAreNotTalkedAway() {
        try (Db db = hotel(Server.MARIADB)) {
            assertThat(finds(FAILURE, db.twice(() -> db.serializably(() -> book(db)))))
                    .contains("keep them and retry", ".tolerate(");
        }
    }
}
