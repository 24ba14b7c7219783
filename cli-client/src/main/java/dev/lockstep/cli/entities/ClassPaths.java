package dev.lockstep.cli.entities;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.home.Directories;
import dev.lockstep.settings.InputException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipFile;

/** Reads what users give as {@code --entities}. */
final class ClassPaths {

    private static final long LONGEST_LIST = 1 << 20;

    private ClassPaths() {}

    /** The jars and directories that it stands for. Build tools list directories that they never made, so those are passed over. */
    static List<Path> expand(String given) {
        try {
            Path path = Path.of(given.replaceFirst("^@", ""));
            if (Files.isDirectory(path) || isZip(path)) {
                return List.of(path.toAbsolutePath().normalize());
            }
            boolean listed = Files.isRegularFile(path);
            if (listed && (given.matches("(?i).*\\.([jw]ar|zip|class)") || Files.size(path) > LONGEST_LIST)) {
                throw unreadable(given);
            }
            List<Path> found = new ArrayList<>();
            for (String entry : (listed ? new String(Files.readAllBytes(path), UTF_8) : given)
                    .strip()
                    .split(File.pathSeparator + "|\\R", -1)) {
                Path place = Path.of(entry.strip().replaceFirst("(^|/)\\*$", "$1."))
                        .toAbsolutePath()
                        .normalize();
                if (!entry.isBlank() && (Files.isDirectory(place) || isZip(place))) {
                    found.add(place);
                } else if (entry.strip().endsWith(".jar") && !entry.strip().contains(" ")) {
                    throw Files.exists(place) ? unreadable(entry) : missing(entry);
                }
            }
            if (found.isEmpty()) {
                throw listed ? unreadable(given) : missing(given);
            }
            return found;
        } catch (IOException | InvalidPathException e) {
            throw unreadable(given);
        }
    }

    private static InputException missing(String given) {
        return new InputException("--entities " + given + ": no such file or directory");
    }

    private static InputException unreadable(String given) {
        return new InputException("--entities " + given + ": not a jar, a directory or a class path that can be read");
    }

    private static boolean isZip(Path file) {
        try (ZipFile unused = new ZipFile(file.toFile())) {
            return true;
        } catch (IOException other) {
            return false;
        }
    }

    static boolean isOfSpringBoot(Path source) {
        if (Files.isDirectory(source)) {
            return Files.exists(source.resolve("BOOT-INF"))
                    || Stream.of(requireNonNullElse(source.toFile().list(), new String[0]))
                            .anyMatch(ClassPaths::isSpringBoot);
        }
        try (ZipFile jar = new ZipFile(source.toFile())) {
            return isSpringBoot(String.valueOf(source.getFileName()))
                    || jar.stream()
                            .limit(2_000)
                            .anyMatch(entry -> entry.getName().matches("BOOT-INF/.*|WEB-INF/lib/spring-boot-.*"));
        } catch (IOException unreadable) {
            return false;
        }
    }

    private static boolean isSpringBoot(String jar) {
        return jar.matches("spring-boot-\\d.*\\.jar");
    }

    /** The sizes and times of a file, or of all in a directory. */
    static String state(Path source) {
        try {
            return (Files.isDirectory(source) ? Directories.list(source.toRealPath()) : List.of(source))
                    .stream()
                            .map(Path::toFile)
                            .filter(File::isFile)
                            .map(file -> file + " " + file.length() + " " + file.lastModified())
                            .collect(joining("\n"));
        } catch (IOException e) {
            throw unreadable(source.toString());
        }
    }
}
