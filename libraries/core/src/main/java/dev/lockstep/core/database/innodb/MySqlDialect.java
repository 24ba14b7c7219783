package dev.lockstep.core.database.innodb;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Locks;
import dev.lockstep.core.database.ServerFacts;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.SqlError;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** MySQL 8 and later. Lockstep's own connections use MariaDB's driver, because Connector/J is under the GPL. */
public final class MySqlDialect extends InnoDbDialect {

    private static final Pattern VERSION = Pattern.compile("((\\d+)\\.\\d+\\.\\d+).*");
    private static final Pattern LOOPBACK =
            Pattern.compile("jdbc:mariadb://(localhost|127(\\.\\d+){3}|\\[::1])(:\\d+)?([/?].*)?");

    public MySqlDialect() {
        super(new MySqlSessions(), new MySqlSchemas());
    }

    @Override
    public String name() {
        return "MySQL";
    }

    @Override
    public String scheme() {
        return "mysql";
    }

    /**
     * The default authentication needs TLS, or else the server's public key. Unless the URL chooses, this encrypts without
     * checking the certificate, as Connector/J does, and on loopback asks for the key.
     */
    @Override
    public String driverUrl(String url) {
        String own =
                url.replaceFirst("^jdbc:mysql:", "jdbc:mariadb:").replaceAll("(?i)(?<=[?&])sslMode=preferred&?", "");
        boolean loopback = LOOPBACK.matcher(own).matches();
        List<String> added = new ArrayList<>();
        boolean plain = has(own, "useSSL=false|sslMode=disabled?");
        if (!has(own, "sslMode=.*")) {
            if (plain) {
                added.add("sslMode=disable");
            } else if (has(own, "verifyServerCertificate=true")) {
                added.add("sslMode=verify-ca");
            } else if (!loopback || has(own, "(use|require)SSL=true")) {
                added.add("sslMode=trust");
            } else {
                plain = true;
            }
        }
        if (plain && loopback && !has(own, "allowPublicKeyRetrieval=.*")) {
            added.add("allowPublicKeyRetrieval=true");
        }
        // To the other driver, useSSL asks for a full check.
        String rest = own.replaceAll("(?i)(?<=[?&])useSSL=\\w+&?", "").replaceFirst("[?&]$", "");
        return added.isEmpty() ? rest : rest + (rest.contains("?") ? "&" : "?") + String.join("&", added);
    }

    private static boolean has(String url, String option) {
        return url.matches("(?i).*[?&](" + option + ")(&.*)?");
    }

    @Override
    String requireSupported(String version) {
        Matcher parts = VERSION.matcher(version);
        if (version.contains("MariaDB")) {
            throw new DatabaseException("this server is " + version + ", not MySQL: start the URL with jdbc:mariadb:");
        }
        if (!parts.matches() || Integer.parseInt(parts.group(2)) < 8) {
            throw new DatabaseException("unsupported server " + version + ": Lockstep needs MySQL 8.0 or later");
        }
        return parts.group(1);
    }

    @Override
    public ServerFacts describe(Connection connection) throws SQLException {
        ServerFacts facts = super.describe(connection);
        if (Sql.row(connection, "select @@performance_schema").get(0).equals("0")) {
            throw new DatabaseException(
                    "this MySQL does not tell who waits for a lock. Start it with performance_schema=ON, which is the default.");
        }
        return facts;
    }

    @Override
    public Locks locks(Connection observer, Connection reader) throws SQLException {
        return new MySqlLockReader(observer, reader, sessions());
    }

    /** With partial_revokes a pattern in a grant is taken as a name, and the sandboxes' names are not known beforehand. */
    @Override
    String schemasLike(Connection connection, String pattern) throws SQLException {
        return Sql.pairs(connection, "show global variables like 'partial_revokes'")
                        .containsValue("ON")
                ? "*"
                : super.schemasLike(connection, pattern);
    }

    @Override
    public Optional<String> missingWatchGrant(Connection connection) throws SQLException {
        List<String> grants =
                new ArrayList<>(super.missingWatchGrant(connection).stream().toList());
        for (String table : List.of("data_lock_waits", "data_locks", "threads")) {
            if (anyDenied(connection, "select 1 from performance_schema." + table + " limit 0")) {
                grants.add("GRANT SELECT ON performance_schema." + table + " TO " + account(connection) + ";");
            }
        }
        return grants.isEmpty() ? Optional.empty() : Optional.of(String.join("\n  ", grants));
    }

    @Override
    public SqlError read(SQLException error) {
        return switch (error.getErrorCode()) {
            // Among named locks.
            case 3058 -> SqlError.DEADLOCK;
            // NOWAIT.
            case 3572 -> SqlError.LOCK_TIMEOUT;
            // The statement's own max_execution_time; a CHECK constraint.
            case 3024, 3819 -> SqlError.REFUSED;
            // A session that was killed, or was idle for too long.
            case 3169, 4031 -> SqlError.UNAVAILABLE;
            default -> super.read(error);
        };
    }
}
