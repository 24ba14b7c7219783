package dev.lockstep.testkit.internal.operation;

import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.session.WatchedSession;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** Hears of the statements that are sent outside a race. There is none unless a scan is recording. */
public interface StatementTap {
    List<StatementTap> ALL = new CopyOnWriteArrayList<>();

    /** On the thread that is about to send it. */
    void hears(WatchedSession session, SqlDescription sql);

    /** On that thread again, if it has worked and has changed rows, or the driver does not say whether it has. */
    void tookEffect(WatchedSession session, SqlDescription sql);

    static @Nullable Object send(Operation operation) throws SQLException {
        SqlDescription sql = operation.sent().get(0).description();
        ALL.forEach(tap -> tap.hears(operation.session(), sql));
        Object result = operation.call().proceed();
        if (operation.changedInAll(result).orElse(1) > 0) {
            ALL.forEach(tap -> tap.tookEffect(operation.session(), sql));
        }
        return result;
    }
}
