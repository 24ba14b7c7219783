package dev.lockstep.core.embedded;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.home.Home;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The programs of one database product, and how to run them. */
interface Distribution {
    static Distribution of(Dialect dialect, Home home) throws IOException {
        return dialect.scheme().equals("postgresql")
                ? PostgresDistribution.chosen(home, Platform.current())
                : MariaDbDistribution.locate(home);
    }

    /** The Maven coordinates of the binaries, if this platform has some and the class path lacks them. */
    static Optional<String> missingArtifact(Dialect dialect) {
        return dialect.scheme().equals("postgresql")
                ? PostgresDistribution.missingArtifact()
                : MariaDbDistribution.missingArtifact();
    }

    /** Names the directory of the data that is kept, whichever version made it. */
    String keptName();

    /** Names these programs in the cache. */
    String id();

    /**
     * Makes a new data directory with the two accounts and no others.
     *
     * @param forApplication whether the first account may do anything, as an application's migrations may need to
     */
    void install(Path data, Accounts accounts, boolean forApplication) throws IOException;

    List<String> command(Path data, int port, boolean durable);

    /** What the server logs once it takes connections. */
    String readyLine();

    /** The signal that stops the server: cleanly if its data is kept, else at once. */
    String stopSignal(boolean keep);

    Path pidFile(Path data);

    String url(int port, String database);

    /** The database to connect to when no other has been made. */
    String firstDatabase();
}
