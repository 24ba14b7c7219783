package dev.lockstep.testkit.internal.results;

import static java.util.Objects.requireNonNull;

import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.value.Reflection;
import java.lang.reflect.RecordComponent;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * An object of a scan's JSON, whose fields have to be what they should.
 *
 * @param place how an error names it
 */
record JsonFields(Map<?, ?> fields, String place) {
    RaceException wrong(String name, String expected) {
        return new RaceException(place + name + " has to be " + expected + ". Is this a scan.json of Lockstep's?");
    }

    <T> T get(String name, Class<T> type) {
        if (!type.isInstance(fields.get(name))) {
            throw wrong(
                    name,
                    type == Map.class
                            ? "an object"
                            : "a " + type.getSimpleName().toLowerCase(Locale.ROOT));
        }
        return type.cast(requireNonNull(fields.get(name)));
    }

    String text(String name) {
        return get(name, String.class);
    }

    long number(String name) {
        return get(name, Number.class).longValue();
    }

    List<String> texts(String name) {
        return all(name, String.class, "strings");
    }

    <T> List<T> objects(String name, Function<JsonFields, T> reader) {
        List<?> all = all(name, Map.class, "objects");
        return IntStream.range(0, all.size())
                .mapToObj(i -> reader.apply(new JsonFields((Map<?, ?>) all.get(i), place + name + "[" + i + "].")))
                .toList();
    }

    private <T> List<T> all(String name, Class<T> type, String inWords) {
        List<?> all = get(name, List.class);
        if (!all.stream().allMatch(type::isInstance)) {
            throw wrong(name, "a list of " + inWords);
        }
        return all.stream().map(type::cast).toList();
    }

    /** A record's components are the names of its fields. */
    static Map<String, Object> of(Record value) {
        Map<String, Object> fields = new LinkedHashMap<>();
        for (RecordComponent part : value.getClass().getRecordComponents()) {
            fields.put(
                    part.getName(), Reflection.invoke(part.getAccessor(), value).orElseThrow());
        }
        return fields;
    }
}
