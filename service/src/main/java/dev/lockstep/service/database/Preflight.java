package dev.lockstep.service.database;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.login.Login;
import dev.lockstep.home.Secrets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.LinkedHashSet;
import java.util.Set;

/** Finds what would keep the service from working on a server, before the service starts. */
public final class Preflight {
    public static final String SANDBOX_PREFIX = "lockstep_run_";
    private static final String ITEMS_MARK = "Made by Lockstep: items";

    private Preflight() {}

    /** Checks both accounts, and makes the schema for the items if it is not there. */
    public static void prepare(Login service, Login scenarios, String itemsSchema) {
        if (!itemsSchema.matches("lockstep_[a-z0-9_]{1,40}") || itemsSchema.startsWith(SANDBOX_PREFIX)) {
            throw new DatabaseException("lockstep.items-schema must be lockstep_ and then lower-case letters, digits"
                    + " or underscores, and not start with " + SANDBOX_PREFIX);
        }
        Dialect dialect = service.dialect();
        String sandbox = SANDBOX_PREFIX + Secrets.randomHex(8);
        try (Connection asService = connect(service);
                Connection asScenarios = connect(scenarios)) {
            dialect.describe(asService);
            String sandboxes = service.equals(scenarios) ? "lockstep_%" : SANDBOX_PREFIX + "%";
            Set<String> grants = new LinkedHashSet<>(dialect.missingGrants(asService, itemsSchema, "lockstep_%", true));
            grants.addAll(dialect.missingGrants(asScenarios, sandbox, sandboxes, false));
            if (!grants.isEmpty()) {
                throw new DatabaseException("a privilege is missing on " + service + ". Have an administrator run:\n  "
                        + String.join("\n  ", grants));
            }
            ensureItemsSchema(dialect.schemas(), asService, itemsSchema);
        } catch (SQLException e) {
            throw DatabaseException.during("checking " + service, e);
        }
    }

    private static Connection connect(Login login) {
        try {
            return login.connect();
        } catch (IllegalArgumentException | UnsupportedOperationException e) {
            // As for a Unix socket, PAM or Kerberos in a native executable.
            throw new DatabaseException("cannot connect to " + login + ": "
                    + Secrets.redact(String.valueOf(e.getMessage())) + "\nConnect by host and port, with a password.");
        } catch (SQLException e) {
            String hint = String.valueOf(e.getSQLState()).startsWith("28")
                    ? "\nCheck the user name and the password (LOCKSTEP_DB_PASSWORD for the command line)."
                    : "";
            String reason = String.valueOf(e.getMessage()).replaceFirst("^\\(conn=\\d+\\) ", "");
            // A driver that cannot read a URL may quote any part of it.
            boolean inUrl = login.url().matches("[^?]*//[^/]*@.*");
            throw new DatabaseException("cannot connect to " + login + ": "
                    + (inUrl ? "a JDBC URL cannot hold user:password@" : reason) + hint);
        }
    }

    private static void ensureItemsSchema(Dialect.Schemas schemas, Connection connection, String schema)
            throws SQLException {
        if (!schemas.comments(connection).containsKey(schema)) {
            try {
                schemas.create(connection, schema, ITEMS_MARK);
            } catch (SQLException e) {
                // Another service may have been quicker.
                if (!schemas.comments(connection).containsKey(schema)) {
                    throw e;
                }
            }
        }
        if (!ITEMS_MARK.equals(schemas.comments(connection).get(schema))) {
            throw new DatabaseException("the schema " + schema + " exists and was not made by Lockstep, so Lockstep"
                    + " leaves it alone. Set LOCKSTEP_ITEMS_SCHEMA to another name that starts with lockstep_.");
        }
    }
}
