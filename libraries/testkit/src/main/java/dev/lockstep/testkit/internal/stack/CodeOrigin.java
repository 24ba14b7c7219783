package dev.lockstep.testkit.internal.stack;

import static java.util.Objects.requireNonNullElse;

import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Tells a project's own classes by where they lie, whatever their packages are called. */
public final class CodeOrigin {
    private static final Map<String, Boolean> OWN = new ConcurrentHashMap<>();

    private CodeOrigin() {}

    /** Whether it is in a directory of classes, or in a jar that was built on this machine. */
    public static boolean isOwn(String className) {
        return OWN.computeIfAbsent(className, CodeOrigin::lookUp);
    }

    private static boolean lookUp(String className) {
        try {
            return filesOf(className)
                    .anyMatch(url -> url.getProtocol().equals("file")
                            || (url.toString().startsWith("jar:file:") && wasBuiltHere(url)));
        } catch (UncheckedIOException | IllegalArgumentException unreadable) {
            return false;
        }
    }

    public static Stream<URL> filesOf(String className) {
        // Quarkus keeps a class that it has rewritten in memory, and then only the system's loader knows its file.
        return Stream.of(
                        requireNonNullElse(
                                Thread.currentThread().getContextClassLoader(), CodeOrigin.class.getClassLoader()),
                        ClassLoader.getSystemClassLoader())
                .distinct()
                .flatMap(loader -> loader.resources(className.replace('.', '/') + ".class"));
    }

    private static boolean wasBuiltHere(URL entry) {
        Path directory =
                Path.of(URI.create(entry.getPath().replaceFirst("!/.*", ""))).getParent();
        return directory != null
                && (directory.endsWith("target")
                        || directory.endsWith("build/libs")
                        || Files.exists(directory.resolveSibling("maven-metadata-local.xml")));
    }
}
