package dev.lockstep.testkit.internal.results;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lockstep.core.compare.JsonText;
import dev.lockstep.core.text.HtmlReport;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;

/** The three files of a scan. */
public final class ScanFiles {
    private ScanFiles() {}

    public static void write(ScanResult result, AcceptedFindings accepted, Path directory) {
        writeJson(result, directory.resolve("scan.json"));
        write(directory.resolve("scan.sarif"), JsonText.write(Sarif.of(result, accepted)));
        Map<String, Object> page = result.json();
        page.put("summary", new ScanSummary(result, accepted).counts());
        page.put("accepted", List.copyOf(accepted.ids()));
        write(directory.resolve("scan.html"), HtmlReport.render("scan", JsonText.write(page)));
    }

    static void writeJson(ScanResult result, Path file) {
        write(file, JsonText.write(result.json()));
    }

    /** Whole or not at all, since another fork can be reading. */
    public static void write(Path file, String text) {
        try {
            Files.createDirectories(file.toAbsolutePath().getParent());
            Path draft = file.resolveSibling(
                    file.getFileName() + "." + ProcessHandle.current().pid() + ".part");
            Files.write(draft, (text.stripTrailing() + "\n").getBytes(UTF_8));
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw new RaceException(
                    "cannot write " + file + ": " + e + ". Name another directory with -Dlockstep.reports.");
        }
    }

    /** In UTF-8, or in the UTF-16 that a redirection on Windows writes. */
    static String read(Path file) {
        try {
            byte[] bytes = Files.readAllBytes(file);
            boolean wide = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe && (bytes[1] & 0xfe) == 0xfe;
            return new String(bytes, wide ? java.nio.charset.StandardCharsets.UTF_16 : UTF_8)
                    .replaceFirst("^\uFEFF", "");
        } catch (IOException e) {
            throw new RaceException("cannot read " + file + ": "
                    + (e instanceof NoSuchFileException ? "there is no such file." : e.getMessage()));
        }
    }
}
