package dev.lockstep.home;

import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** Where Lockstep keeps things: under {@code LOCKSTEP_HOME}, or in the platform's usual places. */
public record Home(Path cache, Path data) {
    public static Home fromEnvironment() {
        return of(System.getenv(), System.getProperty("os.name"));
    }

    public static Home of(Map<String, String> environment, String system) {
        Optional<Path> chosen = path(environment, "LOCKSTEP_HOME");
        if (chosen.isPresent()) {
            return new Home(chosen.get().resolve("cache"), chosen.get().resolve("data"));
        }
        Path user = path(environment, "HOME").orElse(Path.of(System.getProperty("user.home")));
        if (system.startsWith("Mac")) {
            return new Home(
                    user.resolve("Library/Caches/lockstep"), user.resolve("Library/Application Support/lockstep"));
        }
        return new Home(
                path(environment, "XDG_CACHE_HOME")
                        .orElse(user.resolve(".cache"))
                        .resolve("lockstep"),
                path(environment, "XDG_DATA_HOME")
                        .orElse(user.resolve(".local/share"))
                        .resolve("lockstep"));
    }

    private static Optional<Path> path(Map<String, String> environment, String variable) {
        return Optional.ofNullable(environment.get(variable))
                .filter(value -> !value.isBlank())
                .map(value -> Path.of(value).toAbsolutePath());
    }
}
