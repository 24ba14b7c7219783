package dev.lockstep.core.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A row's values in one array, so that a copy of a database takes little more memory than its text. */
public final class PackedRow extends AbstractList<@Nullable String> {
    /** Neither byte occurs in UTF-8. */
    private static final byte END = (byte) 0xff;

    private static final byte NULL = (byte) 0xfe;

    private final byte[] bytes;
    private final int size;
    private int hash;

    private PackedRow(byte[] bytes, int size) {
        this.bytes = bytes;
        this.size = size;
    }

    public static PackedRow of(List<@Nullable String> values) {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        for (String value : values) {
            if (value != null) {
                packed.writeBytes(value.getBytes(UTF_8));
            }
            packed.write(value == null ? NULL : END);
        }
        return new PackedRow(packed.toByteArray(), values.size());
    }

    @Override
    public @Nullable String get(int index) {
        Objects.checkIndex(index, size);
        int start = 0;
        for (int skipped = 0; skipped < index; skipped++) {
            start = end(start) + 1;
        }
        return value(start, end(start));
    }

    private int end(int start) {
        int end = start;
        while (bytes[end] != END && bytes[end] != NULL) {
            end++;
        }
        return end;
    }

    private @Nullable String value(int start, int end) {
        return bytes[end] == NULL ? null : new String(bytes, start, end - start, UTF_8);
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PackedRow row ? Arrays.equals(bytes, row.bytes) : super.equals(other);
    }

    /** That of any list, in one pass. */
    @Override
    public int hashCode() {
        if (hash == 0) {
            int sum = 1;
            for (int start = 0, end; start < bytes.length; start = end + 1) {
                end = end(start);
                sum = 31 * sum + Objects.hashCode(value(start, end));
            }
            hash = sum;
        }
        return hash;
    }
}
