package dev.lockstep.cli.entities;

import static java.util.stream.Collectors.joining;

import dev.lockstep.home.Secrets;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jboss.jandex.IndexWriter;
import org.jboss.jandex.Indexer;

/** The user's own entities, as {@code --entities} names them. */
public final class UserEntities {
    private final NavigableMap<String, byte[]> classes;
    private final Set<String> mapped;
    private final List<String> names;

    private UserEntities(NavigableMap<String, byte[]> classes, Set<String> mapped, List<String> names) {
        this.classes = classes;
        this.mapped = mapped;
        this.names = names;
    }

    /** Reads and checks them, without loading a class. */
    public static UserEntities read(List<Path> sources) {
        if (sources.isEmpty()) {
            return new UserEntities(new TreeMap<>(), Set.of(), List.of());
        }
        NavigableMap<String, byte[]> classes = new TreeMap<>();
        sources.forEach(source -> ClassFiles.read(source).forEach(classes::putIfAbsent));
        MappingCheck check =
                new MappingCheck(classes, sources.stream().map(Path::toString).collect(joining(", ")));
        return new UserEntities(classes, check.mappedClasses(), check.entityNames());
    }

    public boolean isEmpty() {
        return classes.isEmpty();
    }

    /** What scenarios can call them: their entity names and their class names. */
    public List<String> names() {
        return names;
    }

    /** Changes when a class does, and not when the same classes are packed again. */
    public String key() {
        MessageDigest digest = Secrets.sha256();
        classes.values().forEach(digest::update);
        return isEmpty() ? "" : HexFormat.of().formatHex(digest.digest());
    }

    /**
     * Packs the classes for Quarkus, with an index of the mapped ones alone. The application's beans, resources and
     * configuration must not come to life inside Lockstep.
     */
    public void writeJar(Path jar) throws IOException {
        Indexer indexer = new Indexer();
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(jar))) {
            for (Map.Entry<String, byte[]> file : classes.entrySet()) {
                zip.putNextEntry(new ZipEntry(file.getKey().replace('.', '/') + ".class"));
                zip.write(file.getValue());
                if (mapped.contains(file.getKey())) {
                    indexer.index(new ByteArrayInputStream(file.getValue()));
                }
            }
            zip.putNextEntry(new ZipEntry("META-INF/jandex.idx"));
            new IndexWriter(zip).write(indexer.complete());
        }
    }
}
