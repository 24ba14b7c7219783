package dev.lockstep.testkit.internal.value;

import static dev.lockstep.testkit.internal.value.Reflection.ask;
import static dev.lockstep.testkit.internal.value.Reflection.supertypes;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.JsonText;
import dev.lockstep.core.compare.Value;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Copies what a call returned into plain values, so that two results compare by content whatever their {@code equals}
 * says. It reads fields and no getters, so it loads nothing.
 */
public final class ReturnValues {
    private static final int MOST_VALUES = 200_000;
    private static final int DEEPEST = 200;
    private static final int LONGEST_TEXT = 300;
    private static final String RESPONSE = "HTTP response";

    /** For the types that stand for an HTTP response, the ways to its status and its body. */
    private static final Map<String, List<String>> RESPONSES = Map.of(
            "java.net.http.HttpResponse", List.of("statusCode", "body"),
            "io.restassured.response.ResponseOptions", List.of("getStatusCode", "asString"),
            "io.restassured.response.ValidatableResponseOptions", List.of("extract.statusCode", "extract.asString"),
            "org.springframework.http.ResponseEntity", List.of("getStatusCode.value", "getBody"),
            "org.springframework.test.web.servlet.MvcResult",
                    List.of("getResponse.getStatus", "getResponse.getContentAsString"),
            "org.springframework.test.web.servlet.ResultActions",
                    List.of("andReturn.getResponse.getStatus", "andReturn.getResponse.getContentAsString"),
            "org.springframework.mock.web.MockHttpServletResponse", List.of("getStatus", "getContentAsString"),
            "org.springframework.test.web.servlet.client.EntityExchangeResult",
                    List.of("getStatus.value", "getResponseBody"),
            "org.springframework.test.web.reactive.server.EntityExchangeResult",
                    List.of("getStatus.value", "getResponseBody"),
            "jakarta.ws.rs.core.Response", List.of("getStatus", "getEntity"));

    /** Their text is their content, and their fields are machinery. */
    private static final Pattern TEXTUAL = Pattern.compile(
            "(com\\.fasterxml|tools\\.jackson|com\\.google\\.gson|org\\.json|io\\.vertx\\.core\\.json)\\..*");

    private final Notes notes;

    private final Passwords passwords;

    public ReturnValues(Notes notes, Passwords passwords) {
        this.notes = notes;
        this.passwords = passwords;
    }

    /** The value of a column. */
    public Value ofColumn(String name, String text) {
        return passwords.marked(name, copy(name, text));
    }

    /** The values of an effect as a row: the properties of a single object, or else a column for each. */
    public Value.Fields ofEffect(String name, List<@Nullable Object> values) {
        Map<String, Value> row = new LinkedHashMap<>();
        for (Object value : values) {
            row.put(
                    values.size() == 1 ? "value" : "value" + (row.size() + 1),
                    passwords.marked(name, copyOfEffect(name, value)));
        }
        return new Value.Fields(
                "",
                row.get("value") instanceof Value.Fields object
                                && !object.byName().isEmpty()
                        ? object.byName()
                        : row);
    }

    private Value copyOfEffect(String name, @Nullable Object value) {
        try {
            return copy("the effect " + name, value);
        } catch (RaceException tooLarge) {
            throw new RaceException("a value of the effect " + name
                    + " is too large to compare. Give only the values that matter, or leave it out with .ignore(\""
                    + name + "\").");
        }
    }

    /**
     * A value that is only shown. Anything but a plain one stands by its class, because it can be machinery of any size, and
     * can load something when it is asked.
     */
    public static String glance(@Nullable Object value) {
        if (value instanceof CharSequence || value instanceof Enum<?> || value instanceof UUID) {
            return text(Value.of(value));
        }
        if (value == null || value instanceof Number || value instanceof Boolean) {
            return String.valueOf(value);
        }
        if (value instanceof Optional<?> optional) {
            return optional.map(ReturnValues::glance).orElse("empty");
        }
        return value.getClass().isHidden() || value.getClass().isAnonymousClass()
                ? "…"
                : "a " + value.getClass().getSimpleName();
    }

    /** The status, if the copy is of an HTTP response, or else 0. */
    public static int status(Value copy) {
        return copy instanceof Value.Fields fields
                        && fields.type().equals(RESPONSE)
                        && fields.byName()
                                        .getOrDefault("status", Value.of(null))
                                        .plain()
                                instanceof Number status
                ? status.intValue()
                : 0;
    }

    public Value copy(String call, @Nullable Object value) {
        return new Copier(call).copy(value);
    }

    private final class Copier {
        private final String call;
        private final Set<Object> enclosing = Collections.newSetFromMap(new IdentityHashMap<>());
        private int values;

        Copier(String call) {
            this.call = call;
        }

        Value copy(@Nullable Object value) {
            if (++values > MOST_VALUES || enclosing.size() > DEEPEST) {
                throw new RaceException(
                        "what " + call + " returns is too large to compare. Return only the values that matter.");
            }
            if (value instanceof String text) {
                return textOrJson(text);
            }
            if (value == null || value instanceof Boolean) {
                return Value.of(value);
            }
            if (value instanceof Number number && value.getClass().getName().startsWith("java.")) {
                return Value.of(
                        Double.isFinite(number.doubleValue())
                                ? new BigDecimal(number.toString()).stripTrailingZeros()
                                : number.toString());
            }
            if (!enclosing.add(value)) {
                return new Value.Absent("cycle");
            }
            try {
                return composite(value);
            } finally {
                enclosing.remove(value);
            }
        }

        /** JSON that is too large to take apart is still compared as a text. */
        private Value textOrJson(String text) {
            try {
                return JsonText.parse(text)
                        .map(json -> new Copier(call).copy(json))
                        .orElseGet(() -> Value.of(text));
            } catch (RaceException tooLarge) {
                return Value.of(text);
            }
        }

        private Value composite(Object value) {
            Map<String, Class<?>> types = supertypes(value.getClass());
            if (types.containsKey("org.hibernate.proxy.HibernateProxy")) {
                boolean lazy = ask(value, "getHibernateLazyInitializer.isUninitialized")
                        .equals(Optional.of(true));
                return copy(ask(
                                value,
                                "getHibernateLazyInitializer." + (lazy ? "getInternalIdentifier" : "getImplementation"))
                        .orElse(null));
            }
            if (types.containsKey("org.hibernate.collection.spi.PersistentCollection")
                    && ask(value, "wasInitialized").equals(Optional.of(false))) {
                return new Value.Absent("not loaded");
            }
            if (types.containsKey("org.jooq.Record")) {
                return copy(ask(value, "intoMap").orElse(null));
            }
            for (Map.Entry<String, List<String>> response : RESPONSES.entrySet()) {
                if (types.containsKey(response.getKey())) {
                    Map<String, Value> parts = new LinkedHashMap<>();
                    parts.put(
                            "status",
                            copy(ask(value, response.getValue().get(0)).orElse(null)));
                    parts.put(
                            "body", copy(ask(value, response.getValue().get(1)).orElse(null)));
                    return new Value.Fields(RESPONSE, parts);
                }
            }
            return container(value);
        }

        private Value container(Object value) {
            if (value instanceof Enum<?>
                    || value instanceof CharSequence
                    || TEXTUAL.matcher(value.getClass().getName()).matches()) {
                return textOrJson(value instanceof Enum<?> constant ? constant.name() : value.toString());
            } else if (value instanceof Optional<?> optional) {
                return copy(optional.orElse(null));
            } else if (value instanceof AtomicReference<?> reference) {
                return copy(reference.get());
            } else if (value instanceof Date date
                    && !(value instanceof java.sql.Date || value instanceof java.sql.Time)) {
                return Value.of(date.toInstant().toString());
            } else if (value instanceof Calendar calendar) {
                return Value.of(calendar.toInstant().toString());
            } else if (value instanceof byte[] bytes) {
                return textOrJson(Bytes.text(bytes));
            } else if (value.getClass().isArray()) {
                return new Value.Sequence(
                        all(IntStream.range(0, Array.getLength(value)).mapToObj(i -> Array.get(value, i))));
            } else if (value instanceof Map.Entry<?, ?> entry) {
                return new Value.Sequence(List.of(
                        copy(entry.getKey()),
                        passwords.marked(String.valueOf(entry.getKey()), copy(entry.getValue()))));
            } else if (value instanceof Map<?, ?> map) {
                return map(map);
            } else if (value instanceof Collection<?> collection) {
                List<Value> elements = all(collection.stream());
                return value instanceof List<?> || value instanceof Deque<?>
                        ? new Value.Sequence(elements)
                        : new Value.Unordered(elements);
            }
            return value.getClass()
                                    .getModule()
                                    .isOpen(value.getClass().getPackageName(), ReturnValues.class.getModule())
                            && !value.getClass().getName().startsWith("java.")
                    ? fields(value)
                    : closed(value);
        }

        private List<Value> all(Stream<?> elements) {
            List<Value> copies = new ArrayList<>();
            elements.forEach(element -> copies.add(copy(element)));
            return copies;
        }

        /** Keys that are names become properties. Others can be generated ids, and are values. */
        private Value map(Map<?, ?> map) {
            if (!map.keySet().stream()
                    .allMatch(key -> key instanceof String name && name.matches("[\\p{L}_$@][\\p{L}_ -]*\\d?"))) {
                return new Value.Unordered(all(map.entrySet().stream()));
            }
            Map<String, Value> properties = new LinkedHashMap<>();
            map.forEach((key, value) -> properties.put((String) key, passwords.marked((String) key, copy(value))));
            return new Value.Fields("", properties);
        }

        private Value fields(Object value) {
            Map<String, Value> fields = new LinkedHashMap<>();
            for (Class<?> type = value.getClass(); type != null && type != Object.class; type = type.getSuperclass()) {
                for (Field field : type.getDeclaredFields()) {
                    if (Modifier.isStatic(field.getModifiers())
                            || field.isSynthetic()
                            || field.getName().startsWith("$$_")) {
                        continue;
                    }
                    try {
                        field.setAccessible(true);
                        fields.putIfAbsent(field.getName(), passwords.marked(field.getName(), copy(field.get(value))));
                    } catch (InaccessibleObjectException | IllegalAccessException ofTheJdk) {
                        fields.putIfAbsent("(text)", closed(value));
                    }
                }
            }
            return new Value.Fields(
                    value.getClass().isHidden() ? "lambda" : value.getClass().getSimpleName(), fields);
        }

        /** An object that lets nobody read its fields, as those of the JDK do. */
        private Value closed(Object value) {
            String text = value.toString();
            if (text.equals(value.getClass().getName() + "@" + Integer.toHexString(value.hashCode()))) {
                notes.add("The " + value.getClass().getName() + " that " + call
                        + " returns cannot be looked into, so only its class is compared.");
                return Value.of(value.getClass().getName());
            }
            return Value.of(text);
        }
    }

    /** A copy in words, with objects as a record would print them. */
    public static String text(Value value) {
        String text;
        if (value instanceof Value.Fields fields) {
            boolean object = !fields.type().isEmpty();
            text = fields.byName().entrySet().stream()
                    .map(entry -> entry.getKey() + "=" + text(entry.getValue()))
                    .collect(joining(", ", object ? fields.type() + "[" : "{", object ? "]" : "}"));
        } else if (value instanceof Value.Sequence list) {
            text = list.values().stream().map(ReturnValues::text).collect(joining(", ", "[", "]"));
        } else {
            text = value instanceof Value.Unordered set ? text(new Value.Sequence(set.values())) : value.toString();
        }
        return text.length() > LONGEST_TEXT ? text.substring(0, LONGEST_TEXT) + "…" : text;
    }
}
