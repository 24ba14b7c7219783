package dev.lockstep.cli.launch;

import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.home.Home;
import dev.lockstep.home.WatchedProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/** A service that runs as a child of this process, and ends with it. */
public final class LocalService implements AutoCloseable {
    private static final String READY = "LOCKSTEP_READY ";
    private static final Duration PATIENCE = Duration.ofMinutes(3);

    private final WatchedProcess process;
    private final String url;

    private LocalService(WatchedProcess process, String url) {
        this.process = process;
        this.url = url;
    }

    static LocalService start(
            DatabaseOptions options, Purpose purpose, String host, int port, String token, Terminal terminal) {
        try {
            Map<String, String> settings = options.environment();
            options.application.hint().ifPresent(terminal::note);
            Path app = ServiceBuild.obtain(options.database(), terminal);
            Optional<ClassArchive> archive = ClassArchive.of(app, Home.fromEnvironment());
            List<String> jvmOptions = jvmOptions(purpose);
            archive.ifPresent(classes -> jvmOptions.addAll(classes.options()));
            ProcessBuilder builder = Jvm.service(app, jvmOptions);
            Map<String, String> environment = builder.environment();
            environment.putAll(settings);
            environment.putAll(purpose.unused());
            environment.putAll(Map.of(
                    "QUARKUS_HTTP_HOST", host,
                    "QUARKUS_HTTP_PORT", Integer.toString(port),
                    "QUARKUS_LOG_CATEGORY__IO_QUARKUS__LEVEL", "WARN",
                    "LOCKSTEP_TOKEN", DatabaseOptions.literal(token),
                    "LOCKSTEP_TETHERED", "true",
                    "LOCKSTEP_EMBEDDED_KEEP", Boolean.toString(purpose == Purpose.SERVE),
                    "LOCKSTEP_EMBEDDED_DURABLE", Boolean.toString(!purpose.isBrief())));
            terminal.progress("Starting "
                    + (options.url == null ? options.database().productName() + " and " : "") + "the service…");
            AtomicBoolean started = new AtomicBoolean();
            WatchedProcess process = WatchedProcess.start(builder, READY, line -> {
                if (started.get() && purpose == Purpose.SERVE) {
                    terminal.note(line);
                }
            });
            // On Ctrl-C, the prompt comes back only when the service and its database are gone.
            Runtime.getRuntime()
                    .addShutdownHook(new Thread(
                            () -> {
                                process.close();
                                archive.ifPresent(classes -> classes.update(started.get()));
                            },
                            "lockstep-service-stop"));
            Optional<String> ready = process.awaitReady(PATIENCE);
            if (ready.isEmpty()) {
                process.close();
                throw Jvm.failure(process.lastWords());
            }
            started.set(true);
            String address =
                    Set.of("0.0.0.0", "::").contains(host) ? "127.0.0.1" : host.contains(":") ? "[" + host + "]" : host;
            return new LocalService(
                    process, "http://" + address + ":" + ready.get().replaceFirst(".*" + READY, ""));
        } catch (IOException e) {
            throw new ServiceException(
                    "cannot start the service: " + e + ". Is LOCKSTEP_HOME a directory that you can write?", e);
        }
    }

    private static List<String> jvmOptions(Purpose purpose) {
        List<String> options =
                new ArrayList<>(List.of("-XX:+UseSerialGC", "-Xms64m", "-Xmx1g", "-XX:+ExitOnOutOfMemoryError"));
        if (purpose.isBrief()) {
            options.add("-XX:TieredStopAtLevel=1");
        }
        return options;
    }

    String url() {
        return url;
    }

    int awaitExit() {
        return process.awaitExit();
    }

    @Override
    public void close() {
        process.close();
    }
}
