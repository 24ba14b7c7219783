package dev.lockstep.cli.entities;

import static java.util.stream.Collectors.joining;

import dev.lockstep.home.Secrets;
import dev.lockstep.settings.Framework;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that describe a user's application. The service reads its classes. */
public class ApplicationOptions {

    @Option(
            names = "--entities",
            paramLabel = "PATH",
            order = 35,
            description = "Your application: a jar, a directory, a class path, or a file that has one. Repeatable.")
    List<String> entities = new ArrayList<>();

    @Option(
            names = "--like",
            paramLabel = "NAME",
            order = 36,
            description = "Whose conventions to map with: quarkus (the default), spring-boot or hibernate.")
    @Nullable
    String like;

    @Option(
            names = "--hibernate",
            paramLabel = "KEY=VALUE",
            order = 37,
            description = "A Hibernate setting, such as hibernate.jdbc.batch_size=20. Repeatable.")
    List<String> settings = new ArrayList<>();

    @Option(
            names = "--migrations",
            paramLabel = "PATH",
            order = 38,
            description = "Make the tables from this Flyway directory or SQL file, and not from the mapping.")
    @Nullable
    Path migrations;

    private @Nullable List<Path> classPath;

    public boolean isEmpty() {
        return entities.isEmpty() && like == null && settings.isEmpty() && migrations == null;
    }

    private List<Path> classPath() {
        if (classPath == null) {
            classPath = entities.stream()
                    .flatMap(given -> ClassPaths.expand(given).stream())
                    .distinct()
                    .toList();
        }
        return classPath;
    }

    /** The service's settings for them. Throws what can be told to be wrong without one. */
    public Map<String, String> environment() {
        Map<String, String> variables = new TreeMap<>();
        variables.put(
                "LOCKSTEP_ENTITIES", classPath().stream().map(Path::toString).collect(joining(File.pathSeparator)));
        variables.put("LOCKSTEP_LIKE", like == null ? "" : Framework.parse(like).keyword());
        for (String setting : settings) {
            if (!setting.matches("[^=\\s]+\\s*=.*")) {
                throw new InputException("--hibernate takes KEY=VALUE, not " + Spelling.quote(setting));
            }
        }
        variables.put("LOCKSTEP_HIBERNATE", String.join("\n", settings));
        if (migrations != null && !Files.exists(migrations)) {
            throw new InputException("--migrations " + migrations + ": no such file or directory");
        }
        variables.put(
                "LOCKSTEP_MIGRATIONS",
                migrations == null
                        ? ""
                        : migrations.toAbsolutePath().normalize().toString());
        return variables;
    }

    /** Changes when a flag or a file does. Empty if there are none. */
    public String key() {
        return isEmpty()
                ? ""
                : Secrets.fingerprint(environment()
                        + Stream.concat(classPath().stream(), Stream.ofNullable(migrations))
                                .map(ClassPaths::state)
                                .collect(joining()));
    }

    public Optional<String> hint() {
        return like == null && classPath().stream().anyMatch(ClassPaths::isOfSpringBoot)
                ? Optional.of(
                        "This is a Spring Boot application. Add --like spring-boot to play it with its names and its order of updates.")
                : Optional.empty();
    }
}
