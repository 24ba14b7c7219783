package dev.lockstep.service.model;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.home.Directories;
import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.jar.Manifest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.utility.OpenedClassReader;
import org.jspecify.annotations.Nullable;

/**
 * The classes of an application, in whatever form it was built. Its own are read at once, so that a later build changes
 * nothing under a running service; those of its libraries when they are asked for.
 */
final class ClassSources {

    /** Where Spring Boot jars and wars keep the application's own classes. */
    private static final Pattern NESTING = Pattern.compile("^(BOOT-INF|WEB-INF)/classes/");

    /** These are most of a jar that bundles its libraries. They are searched like any class, but not kept in memory. */
    private static final Pattern BULKY = Pattern.compile(
            "(jakarta|javax|kotlinx?|scala|groovy|reactor|okhttp3|liquibase"
                    + "|net/bytebuddy|tools/jackson|software/amazon|ch/qos|oracle|com/(fasterxml|google|mysql|microsoft|zaxxer|sun|amazonaws|nimbusds)"
                    + "|io/(netty|vertx|smallrye|micrometer|opentelemetry|swagger|grpc|lettuce|quarkus(?!/sample|/workshop))"
                    + "|org/(springframework(?!/samples)|hibernate|jboss|postgresql|mariadb|h2|hsqldb|aspectj|bouncycastle|glassfish|antlr|jooq"
                    + "|flywaydb|thymeleaf|eclipse/jetty|apache/(catalina|tomcat|coyote|commons|logging|kafka|lucene|poi|http|hc)))/.*");

    private static final Pattern HIBERNATE = Pattern.compile(".*hibernate-core-(\\d+\\.\\d+)\\..*\\.jar");

    private final Map<String, byte[]> own = new HashMap<>();
    private final List<ZipFile> libraries = new ArrayList<>();
    private final Set<Path> seen = new HashSet<>();
    private final Set<String> otherFiles = new HashSet<>();

    /** A jar that is named alone is the application. Among several, any can be a library. */
    ClassSources(List<Path> sources) {
        for (Path source : sources) {
            try {
                add(source.toRealPath(), sources.size() == 1);
            } catch (IOException e) {
                throw new InputException("--entities " + source + ": not a jar or a directory that can be read ("
                        + e.getMessage() + ")");
            }
        }
    }

    private void add(Path source, boolean application) throws IOException {
        if (!seen.add(source)) {
            return;
        }
        if (source.endsWith("quarkus-run.jar")) {
            add(requireNonNull(source.getParent()), true);
        } else if (Files.isDirectory(source)) {
            addDirectory(source);
        } else {
            addJar(new ZipFile(source.toFile()), source.getFileName().toString(), application, source);
        }
    }

    private void addDirectory(Path directory) throws IOException {
        // The rest of a quarkus-app has copies of the entities that Quarkus has changed, and the tools that did it.
        List<String> parts = Files.exists(directory.resolve("quarkus-run.jar"))
                ? List.of("app", "lib/main", "lib/boot")
                : List.of("");
        for (String part : parts) {
            List<Path> files =
                    Files.isDirectory(directory.resolve(part)) ? Directories.list(directory.resolve(part)) : List.of();
            for (Path file : files) {
                if (file.toString().endsWith(".class") && Files.isRegularFile(file)) {
                    addOwn(file.toString(), Files.readAllBytes(file));
                } else {
                    otherFiles.add(String.valueOf(file.getFileName()));
                }
            }
            for (Path file : files) {
                if (file.toString().endsWith(".jar")
                        && Files.isRegularFile(file)
                        && !file.toString().endsWith("-bytecode.jar")
                        && seen.add(file)) {
                    addJar(open(file), file.getFileName().toString(), part.equals("app"), null);
                }
            }
        }
    }

    private static ZipFile open(Path jar) throws IOException {
        try {
            return new ZipFile(jar.toFile());
        } catch (IOException e) {
            throw new IOException(jar.getFileName() + ": " + e.getMessage(), e);
        }
    }

    /** The place is that of a jar whose manifest can name more. */
    private void addJar(ZipFile jar, String name, boolean application, @Nullable Path place) throws IOException {
        otherFiles.add(name);
        boolean nesting = jar.getEntry("BOOT-INF/") != null || jar.getEntry("WEB-INF/") != null;
        if (application || nesting) {
            for (ZipEntry entry : Collections.list(jar.entries())) {
                String file = entry.getName();
                if (file.endsWith(".jar")) {
                    addNested(jar, entry);
                } else if (file.endsWith(".class")
                        && (NESTING.matcher(file).find() || !BULKY.matcher(file).matches())
                        && !file.startsWith("META-INF/")) {
                    addOwn(name + "!" + file, read(jar, entry));
                } else if (file.endsWith(".xml")) {
                    otherFiles.add(file.substring(file.lastIndexOf('/') + 1));
                }
            }
        }
        libraries.add(jar);
        ZipEntry manifest = jar.getEntry("META-INF/MANIFEST.MF");
        if (place != null && manifest != null && application) {
            String others = new Manifest(jar.getInputStream(manifest))
                    .getMainAttributes()
                    .getValue("Class-Path");
            for (String other : requireNonNullElse(others, "").split(" ", -1)) {
                if (!other.isEmpty() && Files.exists(place.resolveSibling(other))) {
                    add(place.resolveSibling(other).toRealPath(), false);
                }
            }
        }
    }

    /** The copy has no name once it is open, so nothing can be left of it. */
    private void addNested(ZipFile outer, ZipEntry entry) throws IOException {
        Path copy = Files.createTempFile("lockstep", ".jar");
        try (InputStream bytes = outer.getInputStream(entry)) {
            Files.copy(bytes, copy, StandardCopyOption.REPLACE_EXISTING);
            addJar(
                    new ZipFile(copy.toFile()),
                    entry.getName().substring(entry.getName().lastIndexOf('/') + 1),
                    false,
                    null);
        } catch (IOException e) {
            throw new IOException(entry.getName() + ": " + e.getMessage(), e);
        } finally {
            Files.deleteIfExists(copy);
        }
    }

    /** By the name that it declares, so that a directory above or below the root of the packages does as well. */
    private void addOwn(String file, byte[] bytes) {
        try {
            ClassReader reader = OpenedClassReader.of(bytes, true);
            own.putIfAbsent(reader.getClassName().replace('/', '.'), bytes);
        } catch (RuntimeException e) {
            throw new InputException("the class file " + file + " is damaged");
        }
    }

    private static byte[] read(ZipFile jar, ZipEntry entry) {
        try (InputStream bytes = jar.getInputStream(entry)) {
            return bytes.readAllBytes();
        } catch (IOException e) {
            throw new InputException("--entities: " + entry.getName() + " in " + jar.getName() + " cannot be read ("
                    + e.getMessage() + ")");
        }
    }

    Optional<byte[]> bytes(String className) {
        return Optional.ofNullable(own.get(className)).or(() -> resource(className.replace('.', '/') + ".class"));
    }

    /** A file in one of the jars. */
    Optional<byte[]> resource(String file) {
        return libraries.stream()
                .flatMap(jar -> Stream.ofNullable(jar.getEntry(file)).map(entry -> read(jar, entry)))
                .findFirst();
    }

    /** The classes that have one of these texts in them, as they have the name of each class that they use. */
    SortedSet<String> classesWith(String... texts) {
        Stream<String> inLibraries = libraries.parallelStream()
                .flatMap(jar -> jar.stream()
                        .filter(entry -> entry.getName().endsWith(".class")
                                && !entry.getName().contains("-INF/")
                                && !own.containsKey(classOf(entry))
                                && !ModelLoader.isProvided(classOf(entry))
                                && has(read(jar, entry), texts))
                        .map(ClassSources::classOf));
        SortedSet<String> found = new TreeSet<>(inLibraries.toList());
        own.forEach((name, bytes) -> found.addAll(has(bytes, texts) ? List.of(name) : List.of()));
        return found;
    }

    private static String classOf(ZipEntry entry) {
        return entry.getName()
                .substring(0, entry.getName().length() - ".class".length())
                .replace('/', '.');
    }

    static boolean has(byte[] classFile, String... texts) {
        String content = new String(classFile, StandardCharsets.ISO_8859_1);
        return Arrays.stream(texts).anyMatch(content::contains);
    }

    Set<String> ownClasses() {
        return own.keySet();
    }

    boolean hasFile(String name) {
        return otherFiles.contains(name);
    }

    /** The first two numbers of the version of the application's own Hibernate, if that is among its jars. */
    Optional<String> hibernateVersion() {
        return otherFiles.stream()
                .map(HIBERNATE::matcher)
                .filter(Matcher::matches)
                .map(jar -> jar.group(1))
                .findFirst();
    }
}
