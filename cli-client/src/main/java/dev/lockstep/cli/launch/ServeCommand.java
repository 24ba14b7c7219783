package dev.lockstep.cli.launch;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.Listening;
import dev.lockstep.cli.command.FormatOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Document;
import dev.lockstep.home.Home;
import dev.lockstep.settings.Spelling;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "serve", description = "Keep the service and its web page up. Other commands then use it.")
public final class ServeCommand implements Subcommand {
    /** What a shell reports for an end by SIGINT and SIGTERM. */
    private static final Set<Integer> STOPPED = Set.of(0, 130, 143);

    @Option(names = "--port", paramLabel = "N", order = 1, description = "Default: 8080. 0 takes any free port.")
    int port = 8080;

    @Option(
            names = "--host",
            paramLabel = "ADDRESS",
            order = 2,
            description = "Default: 127.0.0.1. Any other than loopback needs LOCKSTEP_TOKEN.")
    String host = "127.0.0.1";

    @Mixin
    DatabaseOptions options;

    @Mixin
    FormatOption format;

    @Override
    public int run(Terminal terminal) {
        String token = requireNonNullElse(System.getenv("LOCKSTEP_TOKEN"), "").strip();
        Spelling.wholeNumber("--port", Integer.toString(port), 0, 65_535);
        Listening.requireTokenBeyondLoopback(host, token);
        Home home = Home.fromEnvironment();
        try (FileChannel unused = ServeRecord.claim(home)) {
            requireFreePort();
            try (LocalService service = LocalService.start(options, Purpose.SERVE, host, port, token, terminal)) {
                new ServeRecord(service.url(), options.databaseKey(), options.application.key()).publish(home);
                format.print(
                        terminal,
                        Map.of("url", service.url()),
                        () -> new Document()
                                .say("Lockstep is at " + service.url() + "/ and its API at " + service.url()
                                        + "/q/swagger-ui"));
                terminal.note("Ctrl-C stops it.");
                int status = service.awaitExit();
                if (!STOPPED.contains(status)) {
                    throw new ServiceException("the service ended with status " + status);
                }
                return RAN;
            }
        } catch (IOException e) {
            throw new ServiceException(
                    "cannot write in " + home.data() + ". Set LOCKSTEP_HOME to a directory that you can write.", e);
        }
    }

    private void requireFreePort() {
        try {
            new ServerSocket(port, 1, InetAddress.getByName(host)).close();
        } catch (IOException e) {
            throw new ServiceException(
                    "cannot listen on " + host + ", port " + port + ": " + e.getMessage()
                            + ". Choose another with --port.",
                    e);
        }
    }
}
