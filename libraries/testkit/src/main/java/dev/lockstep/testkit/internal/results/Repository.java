package dev.lockstep.testkit.internal.results;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The checkout that a scan runs in. */
public final class Repository {
    private static final Set<String> NOT_SOURCE = Set.of("target", "build", "node_modules");

    private final Path module;
    private final Path root;
    private @Nullable List<String> sources;

    public Repository(Path module) {
        this.module = module.toAbsolutePath();
        this.root = upFrom(module).get(upFrom(module).size() - 1);
    }

    /** The directory and its parents, as far as the root of its repository. Outside one it is alone. */
    static List<Path> upFrom(Path directory) {
        List<Path> way = new ArrayList<>();
        for (Path each = directory.toAbsolutePath(); each != null; each = each.getParent()) {
            way.add(each);
            if (Files.exists(each.resolve(".git"))) {
                return way;
            }
        }
        return way.subList(0, 1);
    }

    /** The path from the root of a frame's source file, in this module if that has it. Empty if there is none. */
    public String sourceOf(String className, String fileName) {
        String tail = "/" + className.replaceFirst("[^.]*$", "").replace('.', '/') + fileName;
        String within = relative(module);
        sources = sources == null ? list(root) : sources;
        return sources.stream()
                .filter(path -> path.endsWith(tail))
                .min(Comparator.comparing((String path) -> !path.startsWith(within))
                        .thenComparing(path -> path))
                .orElse("");
    }

    private String relative(Path path) {
        return root.relativize(path).toString().replace(File.separatorChar, '/');
    }

    private List<String> list(Path directory) {
        List<String> found = new ArrayList<>();
        for (File entry : requireNonNullElse(directory.toFile().listFiles(), new File[0])) {
            String name = entry.getName();
            if (entry.isDirectory()
                    && !Files.isSymbolicLink(entry.toPath())
                    && !name.startsWith(".")
                    && (!NOT_SOURCE.contains(name)
                            || relative(directory).contains("src/")
                            || module.startsWith(entry.toPath()))) {
                found.addAll(list(entry.toPath()));
            } else if (name.matches(".*\\.(java|kt|groovy|scala)")) {
                found.add(relative(entry.toPath()));
            }
        }
        return found;
    }
}
