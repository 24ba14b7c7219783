package dev.lockstep.core.login;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.database.innodb.MariaDbDialect;
import dev.lockstep.core.database.innodb.MySqlDialect;
import dev.lockstep.core.database.postgres.PostgresDialect;
import java.util.Optional;
import java.util.stream.Stream;

/** The products that Lockstep supports. */
public final class Dialects {
    private Dialects() {}

    /** The one with this name in a JDBC URL. */
    public static Optional<Dialect> named(String scheme) {
        return Stream.<Dialect>of(new MariaDbDialect(), new MySqlDialect(), new PostgresDialect())
                .filter(dialect -> dialect.scheme().equals(scheme))
                .findFirst();
    }

    public static Optional<Dialect> ofUrl(String url) {
        String[] parts = url.split(":", 3);
        return parts.length == 3 && parts[0].equals("jdbc") ? named(parts[1]) : Optional.empty();
    }
}
