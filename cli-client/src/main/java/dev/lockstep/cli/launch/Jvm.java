package dev.lockstep.cli.launch;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.api.Listening;
import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.settings.InputException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs the packaged service in a JVM of its own. */
final class Jvm {
    private static final String CAUSE = "Caused by: ";

    private Jvm() {}

    /** Why the service did not build or start, from what it printed: its own message, or else the innermost cause. */
    static RuntimeException failure(String output) {
        Optional<String> mistake = output.lines()
                .filter(line -> line.startsWith(Listening.MISTAKE))
                .findFirst();
        if (mistake.isPresent()) {
            return new InputException(mistake.get().substring(Listening.MISTAKE.length()));
        }
        Optional<String> cause = output.lines()
                .filter(line -> line.startsWith(CAUSE))
                .reduce((outer, inner) -> inner)
                .map(line -> line.substring(CAUSE.length()));
        if (cause.isEmpty()) {
            return new ServiceException(output.isBlank() ? "the service ended while it started" : output);
        }
        String message = cause.get().replaceFirst("^[\\w.$]+Exception: ", "");
        return new ServiceException("the service did not start: " + message);
    }

    static List<String> usersOptions() {
        return Pattern.compile("\\s+")
                .splitAsStream(requireNonNullElse(System.getenv("LOCKSTEP_SERVICE_OPTS"), ""))
                .filter(option -> !option.isEmpty())
                .toList();
    }

    /**
     * The jars of a {@code quarkus-app}, with those first that replace classes of the others. The JVM shares the classes of a
     * plain class path far better than those of Quarkus's own loader.
     */
    static List<Path> classPath(Path app) throws IOException {
        List<Path> jars = new ArrayList<>();
        for (String part : List.of("quarkus", "app", "lib/boot", "lib/main")) {
            if (Files.isDirectory(app.resolve(part))) {
                try (Stream<Path> files = Files.list(app.resolve(part))) {
                    files.filter(file -> file.toString().endsWith(".jar"))
                            .sorted()
                            .forEach(jars::add);
                }
            }
        }
        return jars;
    }

    /** The command up to its main class. */
    static List<String> command(Path app, List<String> options) throws IOException {
        List<String> command = start(options);
        command.addAll(
                List.of("-cp", classPath(app).stream().map(Path::toString).collect(joining(File.pathSeparator))));
        return command;
    }

    static ProcessBuilder service(Path app, List<String> options) throws IOException {
        List<String> command = command(app, options);
        command.addAll(List.of(
                "-Djava.util.logging.manager=org.jboss.logmanager.LogManager", "dev.lockstep.service.boot.Main"));
        return in(app, command);
    }

    /** Quarkus's own launcher, which can build the service again. */
    static ProcessBuilder launcher(Path jar, List<String> options) {
        List<String> command = start(options);
        command.addAll(List.of("-jar", jar.toString()));
        return in(requireNonNull(jar.getParent()), command);
    }

    private static List<String> start(List<String> options) {
        List<String> command = new ArrayList<>(List.of(
                JavaInstallation.current().command(),
                "-XX:-UsePerfData",
                "-Dfile.encoding=UTF-8",
                "-Duser.timezone=UTC"));
        if (JavaInstallation.current().feature() >= 24) {
            // Its warnings about Netty would stand before each of the service's own messages.
            command.addAll(List.of("--sun-misc-unsafe-memory-access=allow", "--enable-native-access=ALL-UNNAMED"));
        }
        command.addAll(options);
        command.addAll(usersOptions());
        return command;
    }

    private static ProcessBuilder in(Path app, List<String> command) {
        // Users run Lockstep inside their own Quarkus projects, whose .env and variables are not meant for it.
        ProcessBuilder builder = new ProcessBuilder(command).directory(app.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("QUARKUS_"));
        builder.environment()
                .computeIfPresent(
                        "LOCKSTEP_HOME",
                        (name, path) -> path.isBlank()
                                ? null
                                : Path.of(path).toAbsolutePath().toString());
        return builder;
    }
}
