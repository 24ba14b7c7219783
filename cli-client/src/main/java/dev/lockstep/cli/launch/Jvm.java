package dev.lockstep.cli.launch;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.settings.InputException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Runs the packaged service on the Java that runs this command. */
final class Jvm {
    private static final String CAUSE = "Caused by: ";

    private Jvm() {}

    /** Why the service did not build or start, from what it printed: its own message, or else the innermost cause. */
    static RuntimeException failure(String output, boolean withUsersEntities) {
        Optional<String> cause = output.lines()
                .filter(line -> line.startsWith(CAUSE))
                .reduce((outer, inner) -> inner)
                .map(line -> line.substring(CAUSE.length()));
        if (cause.isEmpty()) {
            return new ServiceException(output.isBlank() ? "the service ended while it started" : output);
        }
        String message = cause.get().replaceFirst("^[\\w.$]+Exception: ", "");
        return withUsersEntities && !output.matches("(?s).*(SQLException|flywaydb).*")
                ? new InputException("the service cannot use these entities: " + message)
                : new ServiceException("the service did not start: " + message);
    }

    static List<String> usersOptions() {
        return Pattern.compile("\\s+")
                .splitAsStream(requireNonNullElse(System.getenv("LOCKSTEP_SERVICE_OPTS"), ""))
                .filter(option -> !option.isEmpty())
                .toList();
    }

    static ProcessBuilder command(Path jar, List<String> options) {
        // A native executable has no Java home of its own.
        String home =
                requireNonNullElse(System.getProperty("java.home"), requireNonNullElse(System.getenv("JAVA_HOME"), ""));
        List<String> command = new ArrayList<>();
        command.add(home.isEmpty() ? "java" : Path.of(home, "bin", "java").toString());
        command.addAll(List.of("-XX:-UsePerfData", "-Dfile.encoding=UTF-8", "-Duser.timezone=UTC"));
        if (Runtime.version().feature() >= 24) {
            // Its warnings about Netty would stand before each of the service's own messages.
            command.addAll(List.of("--sun-misc-unsafe-memory-access=allow", "--enable-native-access=ALL-UNNAMED"));
        }
        command.addAll(options);
        command.addAll(usersOptions());
        command.addAll(List.of("-jar", jar.toString()));
        // Users run Lockstep inside their own Quarkus projects, whose .env and variables are not meant for it.
        ProcessBuilder builder =
                new ProcessBuilder(command).directory(jar.toFile().getParentFile());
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
