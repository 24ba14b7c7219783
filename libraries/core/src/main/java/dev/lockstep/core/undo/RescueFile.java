package dev.lockstep.core.undo;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.PackedRow;
import dev.lockstep.core.database.Table;
import dev.lockstep.home.Secrets;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table's rows on this machine, one to a line as PostgreSQL's COPY has them, and beside them the race's {@link Allowance}. */
record RescueFile(Path directory, Table table) {
    private static final Pattern ESCAPE = Pattern.compile("\\\\(.)");
    private static final Map<String, String> ESCAPED = Map.of("t", "\t", "n", "\n", "r", "\r");

    private Path path(String suffix) {
        return directory.resolve(Journals.nameFor(table) + suffix);
    }

    void saveRows(List<List<@Nullable String>> rows) {
        write(path(".tsv"), rows.stream().map(RescueFile::line));
    }

    void save(Allowance allowance, String incarnation) {
        write(
                path(".count"),
                Stream.of(allowance.added(), allowance.deleted(), allowance.changed(), incarnation)
                        .map(String::valueOf));
    }

    /** For the user to look at, under a name that no race reads or deletes. */
    Path keep(List<List<@Nullable String>> rows) {
        Path kept =
                directory.resolveSibling(table.bareName().replaceAll("\\W", "_") + "-" + Secrets.randomHex(4) + ".tsv");
        write(kept, rows.stream().map(RescueFile::line));
        return kept;
    }

    /** What a race that was killed has left. */
    Optional<ComparedTable> load() {
        if (!Files.exists(path(".count"))) {
            return Optional.empty();
        }
        try (Stream<String> lines = Files.lines(path(".tsv"))) {
            List<String> counts = Files.readAllLines(path(".count"));
            return Optional.of(new ComparedTable(
                    table,
                    lines.map(RescueFile::row).toList(),
                    this,
                    new Allowance(
                            Long.parseLong(counts.get(0)),
                            Long.parseLong(counts.get(1)),
                            Long.parseLong(counts.get(2))),
                    counts.get(3)));
        } catch (IOException | UncheckedIOException | NumberFormatException | IndexOutOfBoundsException e) {
            throw new DatabaseException("cannot read the rows that an earlier race saved in " + path(".tsv") + ": "
                    + e.getMessage() + ". To do without them, delete " + directory + ".");
        }
    }

    void delete() {
        try {
            Files.deleteIfExists(path(".count"));
            Files.deleteIfExists(path(".tsv"));
            Files.deleteIfExists(path(".new"));
            Files.deleteIfExists(directory);
        } catch (DirectoryNotEmptyException otherTables) {
            // The last of them takes it along.
        } catch (IOException e) {
            throw new DatabaseException("cannot delete " + path(".tsv") + ": " + e);
        }
    }

    /** Whole or not at all, and for its owner alone. */
    private void write(Path file, Stream<String> lines) {
        try {
            Path draft = path(".new");
            Files.createDirectories(directory);
            if (directory.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                Files.setPosixFilePermissions(directory.resolve(".."), PosixFilePermissions.fromString("rwx------"));
            }
            try (Writer out = Files.newBufferedWriter(draft)) {
                for (Iterator<String> each = lines.iterator(); each.hasNext(); ) {
                    out.append(each.next()).append('\n');
                }
            }
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw new DatabaseException("cannot save the rows of " + table.name() + " in " + directory + ": " + e
                    + ". Set LOCKSTEP_HOME to a directory that can be written.");
        }
    }

    private static String line(List<@Nullable String> row) {
        return row.stream()
                .map(value -> value == null
                        ? "\\N"
                        : value.replace("\\", "\\\\")
                                .replace("\t", "\\t")
                                .replace("\n", "\\n")
                                .replace("\r", "\\r"))
                .collect(joining("\t"));
    }

    private static List<@Nullable String> row(String line) {
        List<@Nullable String> values = new ArrayList<>();
        for (String field : line.split("\t", -1)) {
            values.add(
                    field.equals("\\N")
                            ? null
                            : ESCAPE.matcher(field)
                                    .replaceAll(found ->
                                            Matcher.quoteReplacement(ESCAPED.getOrDefault(found.group(1), "\\"))));
        }
        return PackedRow.of(values);
    }
}
