package dev.lockstep.home;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CacheEntryTest {
    @TempDir
    Path cache;

    private final AtomicInteger fills = new AtomicInteger();

    private Path obtain() throws IOException {
        return CacheEntry.obtain(cache.resolve("entry"), directory -> {
            fills.incrementAndGet();
            Files.writeString(directory.resolve("a file"), "whole");
        });
    }

    @Test
    void itIsFilledOnce() throws IOException {
        obtain();
        assertThat(obtain().resolve("a file")).hasContent("whole");
        assertThat(fills).hasValue(1);
    }

    @Test
    void whatAFailedFillLeftIsThrownAway() throws IOException {
        assertThatThrownBy(() -> CacheEntry.obtain(cache.resolve("entry"), directory -> {
                    Files.writeString(directory.resolve("junk"), "half");
                    throw new IOException("disk full");
                }))
                .hasMessage("disk full");
        assertThat(obtain().resolve("junk")).doesNotExist();
    }

    @Test
    void aFileThatWasCutOrRemovedIsRestored() throws IOException {
        Files.writeString(obtain().resolve("a file"), "wh");
        Files.delete(obtain().resolve("a file"));
        assertThat(obtain().resolve("a file")).hasContent("whole");
        assertThat(fills).hasValue(3);
    }
}
