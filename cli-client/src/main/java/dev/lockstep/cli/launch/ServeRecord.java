package dev.lockstep.cli.launch;

import dev.lockstep.api.Json;
import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.home.Directories;
import dev.lockstep.home.Home;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/**
 * What a running {@code serve} tells other commands. The record counts only while its writer holds the lock beside it,
 * and the system frees that lock however the writer ends.
 */
public record ServeRecord(String url, String databaseKey, String entitiesKey) {
    private static final int CLAIM_TRIES = 5;

    /** A process loses its lock on a file when it closes any channel to it, so the holder must never look. */
    private static final AtomicBoolean CLAIMED_HERE = new AtomicBoolean();

    static synchronized Optional<ServeRecord> running(Home home) {
        if (CLAIMED_HERE.get()) {
            return Optional.empty();
        }
        try (FileChannel channel = FileChannel.open(lockFile(home), StandardOpenOption.READ);
                FileLock free = channel.tryLock(0, Long.MAX_VALUE, true)) {
            return free == null
                    ? Optional.of(Json.newMapper().readValue(file(home).toFile(), ServeRecord.class))
                    : Optional.empty();
        } catch (IOException noneYet) {
            return Optional.empty();
        }
    }

    /** Makes this process the one that serves this home, until the channel closes. */
    static FileChannel claim(Home home) throws IOException {
        Directories.createPrivate(home.data());
        FileChannel channel = FileChannel.open(lockFile(home), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        // Another command holds the lock for an instant when it looks for a service.
        for (int attempt = 0; attempt < CLAIM_TRIES; attempt++) {
            if (channel.tryLock() != null) {
                CLAIMED_HERE.set(true);
                Files.deleteIfExists(file(home));
                return channel;
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
        }
        channel.close();
        throw new ServiceException("`lockstep serve` is already running"
                + running(home).map(other -> " at " + other.url).orElse("") + " on the data in " + home.data()
                + ". Stop it, or give this one another LOCKSTEP_HOME.");
    }

    void publish(Home home) throws IOException {
        Path draft = Files.write(
                home.data().resolve("serve.json.part"), Json.newMapper().writeValueAsBytes(this));
        Files.move(draft, file(home), StandardCopyOption.ATOMIC_MOVE);
    }

    private static Path file(Home home) {
        return home.data().resolve("serve.json");
    }

    private static Path lockFile(Home home) {
        return home.data().resolve("serve.lock");
    }
}
