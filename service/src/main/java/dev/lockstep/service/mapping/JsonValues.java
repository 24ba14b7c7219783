package dev.lockstep.service.mapping;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import com.fasterxml.jackson.module.paramnames.ParameterNamesModule;
import dev.lockstep.settings.InputException;
import java.lang.reflect.Type;
import java.util.Optional;

/** Objects of the user's that are stored in one column, as a scenario's maps and lists. */
public final class JsonValues {

    /** By fields, because a getter or a {@code toString} can leave out what has changed. */
    private static final ObjectMapper BY_FIELDS = newMapper()
            .setVisibility(PropertyAccessor.GETTER, JsonAutoDetect.Visibility.NONE)
            .setVisibility(PropertyAccessor.IS_GETTER, JsonAutoDetect.Visibility.NONE)
            .setVisibility(PropertyAccessor.FIELD, JsonAutoDetect.Visibility.ANY)
            .enable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

    private JsonValues() {}

    /** Set up as Spring Boot and Quarkus set up theirs. */
    public static ObjectMapper newMapper() {
        return new ObjectMapper()
                .registerModules(new JavaTimeModule(), new Jdk8Module(), new ParameterNamesModule())
                .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS, SerializationFeature.FAIL_ON_EMPTY_BEANS)
                .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
    }

    static Object toObject(String attribute, Object mapOrList, Type type) {
        try {
            return BY_FIELDS.convertValue(mapOrList, BY_FIELDS.constructType(type));
        } catch (IllegalArgumentException e) {
            throw new InputException(
                    attribute + " is of type " + type.getTypeName() + ", which cannot be made of this: "
                            + String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
        }
    }

    /** Empty if Jackson cannot take it apart. */
    static Optional<Object> toPlain(Object value) {
        try {
            return Optional.ofNullable(BY_FIELDS.convertValue(value, Object.class));
        } catch (IllegalArgumentException opaque) {
            return Optional.empty();
        }
    }
}
