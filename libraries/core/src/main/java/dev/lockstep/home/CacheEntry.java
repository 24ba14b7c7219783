package dev.lockstep.home;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;

/**
 * A directory that is filled once and then only read. Processes that want it at the same time take turns. It lists its
 * files last, so one that a crash left half filled, or that a cache cleaner thinned out, is filled again.
 */
public final class CacheEntry {
    private static final String MANIFEST = ".complete";

    /** Fills an empty directory. */
    public interface Filler {
        void fill(Path directory) throws IOException;
    }

    private CacheEntry() {}

    /** Synchronized because a file lock keeps other processes out, but not other threads. */
    public static synchronized Path obtain(Path directory, Filler filler) throws IOException {
        if (complete(directory)) {
            return directory;
        }
        Files.createDirectories(directory.getParent());
        Path lockFile = directory.resolveSibling(directory.getFileName() + ".lock");
        try (FileChannel channel = FileChannel.open(lockFile, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
                FileLock unused = channel.lock()) {
            if (!complete(directory)) {
                Directories.delete(directory);
                filler.fill(Directories.createPrivate(directory));
                seal(directory);
            }
        }
        return directory;
    }

    private static void seal(Path directory) throws IOException {
        List<String> lines = new ArrayList<>();
        for (Path file : Directories.list(directory)) {
            if (Files.isRegularFile(file)) {
                lines.add(Files.size(file) + " " + directory.relativize(file));
            }
        }
        Path draft = Files.write(directory.resolve(MANIFEST + ".part"), lines);
        Files.move(draft, directory.resolve(MANIFEST), StandardCopyOption.ATOMIC_MOVE);
    }

    private static boolean complete(Path directory) {
        try {
            List<String> lines = Files.readAllLines(directory.resolve(MANIFEST));
            for (String line : lines) {
                String[] sizeAndName = line.split(" ", 2);
                if (sizeAndName.length < 2
                        || !sizeAndName[0].equals(Long.toString(Files.size(directory.resolve(sizeAndName[1]))))) {
                    return false;
                }
            }
            return !lines.isEmpty();
        } catch (IOException missing) {
            return false;
        }
    }
}
