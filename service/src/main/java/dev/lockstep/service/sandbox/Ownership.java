package dev.lockstep.service.sandbox;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.login.Login;
import dev.lockstep.home.Secrets;
import dev.lockstep.service.database.Preflight;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Says which sandboxes are this service's, and clears away those of services that have died. A sandbox's name holds the
 * id of its service, and the service holds a named lock on that id for as long as its connection lasts.
 */
final class Ownership {
    static final String MARK = "Made by Lockstep: sandbox";

    private static final Logger LOG = Logger.getLogger(Ownership.class);
    private static final Pattern SANDBOX = Pattern.compile("(" + Preflight.SANDBOX_PREFIX + "[0-9a-f]{12})_\\d+");
    private static final int PING_SECONDS = 2;

    private final Login login;
    private final Dialect.Schemas schemas;
    private final Set<String> inUse = new HashSet<>();
    private @Nullable Connection holder;
    private String id = "";
    private long made;

    Ownership(Login login) {
        this.login = login;
        this.schemas = login.dialect().schemas();
    }

    /** A name for a new sandbox. */
    synchronized String newSchema() throws SQLException {
        Connection connection = holder();
        sweep(connection);
        String schema = id + "_" + ++made;
        inUse.add(schema);
        return schema;
    }

    /** False once the lock was lost, because from then on another service may have dropped the sandbox. */
    synchronized boolean stillOwns(String schema) throws SQLException {
        holder();
        return schema.startsWith(id);
    }

    /** Drops a sandbox, or leaves it to a later sweep if that fails. */
    synchronized void giveUp(String schema) {
        inUse.remove(schema);
        try {
            if (holder != null && schema.startsWith(id)) {
                schemas.drop(holder, schema);
            }
        } catch (SQLException e) {
            LOG.debugf("The sandbox %s stays for now: %s", schema, e.getMessage());
        }
    }

    private Connection holder() throws SQLException {
        if (holder != null && holder.isValid(PING_SECONDS)) {
            return holder;
        }
        close();
        Connection fresh = login.connect();
        holder = fresh;
        do {
            id = Preflight.SANDBOX_PREFIX + Secrets.randomHex(6);
        } while (!schemas.claim(fresh, id));
        return fresh;
    }

    private void sweep(Connection connection) throws SQLException {
        for (Map.Entry<String, String> schema : schemas.comments(connection).entrySet()) {
            Matcher name = SANDBOX.matcher(schema.getKey());
            if (!name.matches() || !MARK.equals(schema.getValue()) || inUse.contains(schema.getKey())) {
                continue;
            }
            boolean mine = name.group(1).equals(id);
            if (mine || schemas.claim(connection, name.group(1))) {
                try {
                    schemas.drop(connection, schema.getKey());
                } catch (SQLException e) {
                    LOG.debugf("The orphan %s stays for now: %s", schema.getKey(), e.getMessage());
                }
                if (!mine) {
                    schemas.release(connection, name.group(1));
                }
            }
        }
    }

    synchronized void close() {
        Sql.discard(holder);
        holder = null;
    }
}
