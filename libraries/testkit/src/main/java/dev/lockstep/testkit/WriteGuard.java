package dev.lockstep.testkit;

import dev.lockstep.core.database.Contents;
import dev.lockstep.core.schedule.Scheduler;
import dev.lockstep.core.snapshot.Footprint;
import java.sql.SQLException;
import java.util.Optional;

/** Ends a race before a call writes what could not be put back. */
record WriteGuard(RaceContext race, Scheduler scheduler) {
    void requireRestorable(Sending sending, Footprint footprint) throws SQLException {
        Contents contents = race.snapshot().contents();
        Optional<String> other = contents.elsewhere(sending.connection().target, sending.sql());
        if (other.isPresent()) {
            requireNoWrite(sending, other.get());
        }
        if (Footprint.verb(sending.sql()).equals("refresh")) {
            throw refuse("a call refreshes a materialized view, whose rows Lockstep could not put back:\n  "
                    + Step.shape(sending.sql()));
        }
        for (String table : footprint.tables()) {
            Optional<String> objection = race.objectionTo(table);
            if (objection.isPresent()) {
                throw refuse("a call can write to " + table + ", whose rows Lockstep could not put back: "
                        + objection.get() + ".");
            }
        }
    }

    void requireNoWrite(Sending sending, String database) throws SQLException {
        if (race.snapshot().footprint(sending.sql()).writes()) {
            throw refuse("a call writes to " + database + ", and Lockstep compares and puts back only the database "
                    + race.snapshot().contents().name() + ":\n  " + Step.shape(sending.sql()));
        }
    }

    private SQLException refuse(String reason) {
        scheduler.abort(new RaceException(reason));
        return new SQLException(reason);
    }
}
