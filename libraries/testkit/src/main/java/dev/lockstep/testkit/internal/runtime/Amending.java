package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import dev.lockstep.testkit.internal.session.WatchedSession;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import java.sql.SQLException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Applies a trial's amendment to what the calls send. Nothing of it stays in a session or in a statement. */
final class Amending {
    private final Amendment amendment;
    private final RaceDatabase database;
    private final Set<WatchedSession> raised = ConcurrentHashMap.newKeySet();

    Amending(Amendment amendment, RaceDatabase database) {
        this.amendment = amendment;
        this.database = database;
    }

    /** The text to send in the place of a query's. */
    Optional<String> textFor(SqlDescription sql) {
        if (!(amendment instanceof Amendment.LockedReads locked)
                || !locked.shapes().contains(sql.shape())) {
            return Optional.empty();
        }
        return Optional.of(sql.without(Token.Kind.COMMENT).replaceFirst("[\\s;]*$", "") + " " + locked.clause(sql));
    }

    /** Before a statement of a call. The level holds for one transaction. */
    void beforeStatement(WatchedSession session) throws SQLException {
        if (amendment instanceof Amendment.Isolation isolation
                && !session.autoCommit
                && session.transaction().isEmpty()) {
            Sql.execute(session.target, "set transaction isolation level " + isolation.name());
            session.runsOnceAt(isolation.level());
            raised.add(session);
        }
    }

    /** On InnoDB a level waits for a transaction that touches a table. */
    void close() throws SQLException {
        for (WatchedSession session : raised) {
            if (session.isOpen()
                    && session.transaction().isEmpty()
                    && database.dialect.engine().updatesInPlace()) {
                session.rollBack();
            }
        }
    }
}
