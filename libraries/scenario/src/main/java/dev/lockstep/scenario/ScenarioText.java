package dev.lockstep.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/** Turns the bytes of a scenario file into text. */
public final class ScenarioText {
    public static final int MOST_BYTES = 1 << 20;

    private ScenarioText() {}

    public static String read(Path file) {
        try (InputStream bytes = Files.newInputStream(file)) {
            return decode(bytes.readNBytes(MOST_BYTES + 1));
        } catch (IOException e) {
            throw new InputException(
                    "cannot be read: " + (e instanceof AccessDeniedException ? "permission denied" : e.getMessage()));
        }
    }

    /** UTF-8, UTF-16 or UTF-32, told apart as YAML does: by the byte-order mark, or the zeros of the first character. */
    public static String decode(byte[] bytes) {
        requireSmall(bytes.length);
        CharsetDecoder decoder = charsetOf(bytes).newDecoder();
        CharBuffer text = CharBuffer.allocate(bytes.length + 1);
        if (decoder.decode(ByteBuffer.wrap(bytes), text, true).isError()) {
            int line = 1 + (int) text.flip().chars().filter(c -> c == '\n').count();
            throw new InputException(
                    line, "this line is not valid " + decoder.charset().name() + ". Save the file as UTF-8.");
        }
        return text.flip().toString();
    }

    static void requireSmall(int bytes) {
        if (bytes > MOST_BYTES) {
            throw new InputException(1, "a scenario can be 1 MB at most");
        }
    }

    private static Charset charsetOf(byte[] bytes) {
        String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
        if (start.matches("0000feff|000000..")) {
            return Charset.forName("UTF-32BE");
        } else if (start.matches("fffe0000|..000000")) {
            return Charset.forName("UTF-32LE");
        } else if (start.matches("(feff|00..).*")) {
            return StandardCharsets.UTF_16BE;
        }
        return start.matches("(fffe|..00).*") ? StandardCharsets.UTF_16LE : UTF_8;
    }
}
