package dev.lockstep.settings;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** An enum constant that users spell in kebab case. */
@JsonSerialize(using = Keyword.Serializer.class)
public interface Keyword {
    /** In place of {@code @JsonValue}, which the OpenAPI scanner cannot follow to an inherited method. */
    final class Serializer extends JsonSerializer<Keyword> {
        @Override
        public void serialize(Keyword value, JsonGenerator json, SerializerProvider provider) throws IOException {
            json.writeString(value.keyword());
        }
    }

    String name();

    default String keyword() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** The constant that the text spells, whatever its case and separators. */
    static <E extends Keyword> E parse(String field, E[] values, String text) {
        String wanted = Spelling.fold(text);
        for (E value : values) {
            if (Spelling.fold(value.name()).equals(wanted)) {
                return value;
            }
        }
        List<String> allowed = Arrays.stream(values).map(Keyword::keyword).toList();
        throw new InputException(Spelling.unknown(field, text, allowed));
    }
}
