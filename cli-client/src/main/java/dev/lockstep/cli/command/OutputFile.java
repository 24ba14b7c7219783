package dev.lockstep.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A file that a command writes at its end. It is checked at the start, so that a wrong path costs no work. */
public record OutputFile(Path path) {
    public OutputFile {
        Path directory = path.toAbsolutePath().getParent();
        boolean writable = Files.exists(path)
                ? Files.isWritable(path)
                : directory != null && Files.isDirectory(directory) && Files.isWritable(directory);
        if (!writable || Files.isDirectory(path)) {
            throw new InputException("cannot write " + path + ": "
                    + (Files.isDirectory(path) ? "it is a directory" : "its directory is missing, or not writable"));
        }
    }

    public void write(String text) {
        try {
            Files.write(path, text.getBytes(UTF_8));
        } catch (IOException e) {
            throw new InputException("cannot write " + path + ": " + e.getMessage());
        }
    }
}
