package dev.lockstep.testkit.internal.operation;

import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.session.WatchedSession;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Hears of the statements that are sent outside a race. There is none unless a scan is recording. */
public interface StatementTap {
    List<StatementTap> ALL = new CopyOnWriteArrayList<>();

    /** On the thread that is about to send it. */
    void hears(WatchedSession session, SqlDescription sql);
}
