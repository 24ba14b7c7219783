package dev.lockstep.core.embedded;

import dev.lockstep.core.database.Product;
import dev.lockstep.home.Home;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The programs of one database product, and how to run them. */
interface Distribution {
    static Distribution of(Product product, Home home) throws IOException {
        return product.scheme().equals("postgresql")
                ? PostgresDistribution.locate(home)
                : MariaDbDistribution.locate(home);
    }

    /** Names the directory of the data that is kept, whichever version made it. */
    String keptName();

    /** Names these programs in the cache. */
    String id();

    /** Makes a new data directory with the two accounts and no others. */
    void install(Path data, Accounts accounts) throws IOException;

    List<String> command(Path data, int port, boolean durable);

    /** What the server logs once it takes connections. */
    String readyLine();

    /** The signal that stops the server: cleanly if its data is kept, else at once. */
    String stopSignal(boolean keep);

    Path pidFile(Path data);

    String url(int port);
}
