package dev.lockstep.core.compare;

import com.grack.nanojson.JsonParser;
import com.grack.nanojson.JsonParserException;
import com.grack.nanojson.JsonWriter;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Takes a text of JSON apart, as to compare it field by field, and puts one together. */
public final class JsonText {
    private JsonText() {}

    /** An object or an array as maps, lists and plain values. Empty for any other text. */
    public static Optional<Object> parse(String text) {
        String start = text.stripLeading();
        try {
            return start.startsWith("{") || start.startsWith("[")
                    ? Optional.of(JsonParser.any().withLazyNumbers().from(text)).map(JsonText::plain)
                    : Optional.empty();
        } catch (JsonParserException | NumberFormatException | StackOverflowError notJson) {
            return Optional.empty();
        }
    }

    private static @Nullable Object plain(@Nullable Object json) {
        if (json instanceof Map<?, ?> object) {
            Map<Object, @Nullable Object> fields = new LinkedHashMap<>();
            object.forEach((name, value) -> fields.put(name, plain(value)));
            return fields;
        } else if (json instanceof List<?> array) {
            return array.stream().map(JsonText::plain).toList();
        }
        return json instanceof Number
                ? new BigDecimal(json.toString())
                : json instanceof CharSequence text ? text.toString() : json;
    }

    /** Maps, lists and plain values as text. */
    public static String write(Object value) {
        return JsonWriter.indent("  ").string().value(value).done();
    }
}
