package dev.lockstep.cli.entities;

import dev.lockstep.home.Directories;
import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ProviderNotFoundException;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** Reads the classes of a jar or a directory. */
final class ClassFiles {
    /** Where Spring Boot jars and wars keep the application's own classes. */
    private static final Pattern NESTING = Pattern.compile("^(BOOT-INF|WEB-INF)/classes/");

    private ClassFiles() {}

    /** The bytes of each class, by its binary name. */
    static Map<String, byte[]> read(Path source) {
        if (!Files.exists(source)) {
            throw new InputException("--entities " + source + ": no such file or directory");
        }
        try {
            if (Files.isDirectory(source)) {
                return readTree(source.toRealPath());
            }
            try (FileSystem jar = FileSystems.newFileSystem(source)) {
                return readTree(jar.getPath("/"));
            }
        } catch (IOException | ProviderNotFoundException e) {
            throw new InputException("--entities " + source + ": not a jar or a classes directory that can be read");
        }
    }

    private static Map<String, byte[]> readTree(Path root) throws IOException {
        Map<String, byte[]> classes = new HashMap<>();
        for (Path file : Directories.list(root)) {
            String name = NESTING.matcher(root.relativize(file).toString()).replaceFirst("");
            if (name.endsWith(".class") && !name.startsWith("META-INF/") && !name.equals("module-info.class")) {
                classes.put(
                        name.substring(0, name.length() - ".class".length()).replace('/', '.'),
                        Files.readAllBytes(file));
            }
        }
        return classes;
    }
}
