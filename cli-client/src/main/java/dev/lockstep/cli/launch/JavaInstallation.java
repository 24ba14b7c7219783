package dev.lockstep.cli.launch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.cli.remote.ServiceException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The Java that the service runs on.
 *
 * @param build its whole version, such as {@code 17.0.15+6}
 */
record JavaInstallation(String command, int feature, String build) {
    private static final int OLDEST = 17;

    private static @Nullable JavaInstallation found;

    /** That of this command. A native executable has none, and {@link Runtime#version} there is that of its builder. */
    static synchronized JavaInstallation current() {
        if (found == null) {
            String own = System.getProperty("java.home");
            String named = requireNonNullElse(System.getenv("JAVA_HOME"), "");
            found = own != null
                    ? new JavaInstallation(
                            in(own),
                            Runtime.version().feature(),
                            Runtime.version().toString())
                    : ask(named.isEmpty() ? "java" : in(named));
        }
        return found;
    }

    private static String in(String home) {
        return Path.of(home, "bin", "java").toString();
    }

    static JavaInstallation ask(String command) {
        String settings;
        try {
            Process java = new ProcessBuilder(command, "-XshowSettings:properties", "-version")
                    .redirectErrorStream(true)
                    .start();
            settings = new String(java.getInputStream().readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw unusable(command + " cannot be run");
        }
        String version = property(settings, "java.specification.version")
                .orElseThrow(() -> unusable(command + " does not say its version"));
        if (!version.matches("\\d{1,4}") || Integer.parseInt(version) < OLDEST) {
            throw unusable(command + " is Java " + version);
        }
        return new JavaInstallation(
                command,
                Integer.parseInt(version),
                property(settings, "java.runtime.version").orElse(version));
    }

    private static Optional<String> property(String settings, String name) {
        return Pattern.compile("(?m)^\\s*" + Pattern.quote(name) + " = (\\S+)")
                .matcher(settings)
                .results()
                .findFirst()
                .map(line -> line.group(1));
    }

    private static ServiceException unusable(String reason) {
        return new ServiceException("the service needs Java " + OLDEST + " or later, and " + reason
                + ". Set JAVA_HOME, or name a running service with --url.");
    }
}
