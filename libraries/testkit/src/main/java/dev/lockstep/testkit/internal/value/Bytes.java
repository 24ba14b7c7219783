package dev.lockstep.testkit.internal.value;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/** Bytes as they are compared: as text if they are text, because a JSON body can hold an id beside a balance. */
public final class Bytes {
    /** Fewer random bytes would be text by chance. */
    private static final int SHORTEST_TEXT = 7;

    private Bytes() {}

    static String text(byte[] bytes) {
        String text = new String(bytes, StandardCharsets.UTF_8);
        boolean readable = bytes.length >= SHORTEST_TEXT
                && text.chars()
                        .noneMatch(c -> c == 0xFFFD || (Character.isISOControl(c) && !Character.isWhitespace(c)));
        return readable ? text : HexFormat.of().formatHex(bytes);
    }

    public static String ofHex(String hex) {
        return text(HexFormat.of().parseHex(hex));
    }
}
