package dev.lockstep.core.login;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.home.Secrets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import java.util.stream.Stream;

/** An account on a server. */
public record Login(String url, String user, String password) {
    public Dialect dialect() {
        return Dialects.ofUrl(url)
                .orElseThrow(
                        () -> new DatabaseException(
                                "unsupported database URL " + url
                                        + ": Lockstep needs jdbc:mariadb://host:port/, jdbc:mysql://host:port/ or jdbc:postgresql://host:port/database"));
    }

    /** A connection that belongs to no pool. */
    public Connection connect() throws SQLException {
        Properties properties = new Properties();
        if (!user.isEmpty()) {
            properties.setProperty("user", user);
        }
        properties.setProperty("password", password);
        return dialect().connect(driverUrl(), properties);
    }

    /** The URL with Lockstep's driver options last, where they beat the user's. */
    public String driverUrl() {
        String own = dialect().driverUrl(url);
        return own + (own.contains("?") ? "&" : "?") + dialect().driverOptions();
    }

    /** The options of the URL that Lockstep's own replace with another value, as {@code name=value}. */
    public List<String> overriddenOptions() {
        List<String> own = List.of(dialect().driverOptions().split("&", -1));
        return Stream.of(url.replaceFirst("^[^?]*\\??", "").split("&", -1))
                .filter(option -> own.stream()
                        .anyMatch(ours ->
                                nameOf(ours).equalsIgnoreCase(nameOf(option)) && !ours.equalsIgnoreCase(option)))
                .toList();
    }

    private static String nameOf(String option) {
        return option.replaceFirst("=.*", "");
    }

    @Override
    public String toString() {
        return Secrets.redact(url) + (user.isEmpty() ? "" : " as " + user);
    }
}
