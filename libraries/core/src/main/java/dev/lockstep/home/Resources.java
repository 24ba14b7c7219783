package dev.lockstep.home;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/** The text files in this module's jar. */
public final class Resources {
    private Resources() {}

    public static String text(String path) {
        try (InputStream bytes = Resources.class.getResourceAsStream(path)) {
            return new String(requireNonNull(bytes, path).readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
