package dev.lockstep.core.database.innodb;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Locks;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

public final class MariaDbDialect extends InnoDbDialect {

    private static final Pattern VERSION = Pattern.compile("((\\d+)\\.(\\d+)\\.\\d+).*-MariaDB.*");

    public MariaDbDialect() {
        super(new MariaDbSessions(), new MariaDbSchemas());
    }

    @Override
    public String name() {
        return "MariaDB";
    }

    @Override
    public String scheme() {
        return "mariadb";
    }

    @Override
    public Locks locks(Connection observer, Connection reader) throws SQLException {
        return new InnoDbLockReader(observer, reader, sessions());
    }

    @Override
    String requireSupported(String version) {
        Matcher parts = VERSION.matcher(version);
        if (!parts.matches() || Integer.parseInt(parts.group(2)) * 100 + Integer.parseInt(parts.group(3)) < 1006) {
            throw new DatabaseException("unsupported server " + version + ": Lockstep needs MariaDB 10.6 or later"
                    + (parts.matches() ? "" : ". For MySQL, start the URL with jdbc:mysql:"));
        }
        return parts.group(1);
    }
}
