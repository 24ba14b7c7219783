package dev.lockstep.cli.launch;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.home.Home;
import dev.lockstep.home.Secrets;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Option;

/** Finds a service for a command: the one at {@code --url}, else a running {@code serve}, else a new one of its own. */
public class ServiceOptions extends DatabaseOptions {
    @Option(
            names = "--url",
            paramLabel = "URL",
            order = 30,
            description = "A running service. Its token comes from LOCKSTEP_TOKEN.")
    List<String> urls = new ArrayList<>();

    public ServiceClient connect(Terminal terminal, Purpose purpose) {
        if (urls.size() > 1) {
            throw new InputException("only bench takes --url more than once");
        }
        return connectAll(terminal, purpose).get(0);
    }

    public List<ServiceClient> connectAll(Terminal terminal, Purpose purpose) {
        String token = requireNonNullElse(System.getenv("LOCKSTEP_TOKEN"), "").strip();
        if (!urls.isEmpty()) {
            if (namesDatabase() || !application.isEmpty()) {
                throw new InputException("--url names a service that has its database and entities already:"
                        + " give --db, --db-url, --entities and the like to that service's `lockstep serve`");
            }
            return urls.stream()
                    .map(url -> new ServiceClient(checked(url), token, () -> {}))
                    .toList();
        }
        Optional<ServeRecord> serving = runningServe();
        if (serving.isPresent()) {
            terminal.note("Using the service at " + serving.get().url());
            return List.of(new ServiceClient(serving.get().url(), token, () -> {}));
        }
        // With a token, other users of this machine cannot send SQL to a service that is only meant for this command.
        String secret = Secrets.randomHex(24);
        LocalService own = LocalService.start(this, purpose, "127.0.0.1", 0, secret, terminal);
        return List.of(new ServiceClient(own.url(), secret, own::close));
    }

    /** A running {@code serve}, unless the flags ask for another database or other entities than it has. */
    private Optional<ServeRecord> runningServe() {
        return ServeRecord.running(Home.fromEnvironment())
                .filter(serve -> !namesDatabase() || serve.databaseKey().equals(databaseKey()))
                .filter(serve -> application.isEmpty() || serve.entitiesKey().equals(application.key()));
    }

    /** Whether the service will have Lockstep's own entities alone. Of any others, only the service knows. */
    public boolean hasOnlyBuiltInEntities() {
        return urls.isEmpty()
                && application.isEmpty()
                && runningServe()
                        .filter(serve -> !serve.entitiesKey().isEmpty())
                        .isEmpty();
    }

    private static String checked(String url) {
        try {
            URI uri = URI.create(url);
            if (url.matches("https?://.*")
                    && uri.getHost() != null
                    && uri.getPort() <= 65_535
                    && uri.getUserInfo() == null) {
                return url;
            }
        } catch (IllegalArgumentException malformed) {
            // Reported below.
        }
        throw new InputException("--url must be an address such as http://localhost:8080, not " + Spelling.quote(url));
    }
}
