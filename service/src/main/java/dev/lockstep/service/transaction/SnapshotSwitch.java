package dev.lockstep.service.transaction;

import dev.lockstep.service.database.Product;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.database.Sql;
import io.agroal.api.AgroalPoolInterceptor;
import jakarta.inject.Singleton;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.Set;

/** Sets {@code innodb_snapshot_isolation} for one borrower. Agroal restores nothing that was set through SQL. */
@Singleton
class SnapshotSwitch implements AgroalPoolInterceptor {
    private final Product.Sessions sessions;
    private final Set<Connection> switched =
            Collections.synchronizedSet(Collections.newSetFromMap(new java.util.WeakHashMap<>()));

    SnapshotSwitch(Server server) {
        sessions = server.product().sessions();
    }

    void set(Connection connection, boolean on) throws SQLException {
        switched.add(connection.unwrap(Connection.class));
        sessions.setSnapshotIsolation(connection, on);
    }

    @Override
    public void onConnectionReturn(Connection connection) {
        Connection physical = null;
        try {
            physical = connection.unwrap(Connection.class);
            if (switched.remove(physical)) {
                sessions.setSnapshotIsolation(physical, null);
            }
        } catch (SQLException notRestored) {
            // Better that the next borrower finds it closed than that it inherits the setting.
            Sql.discard(physical);
        }
    }
}
