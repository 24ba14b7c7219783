package dev.lockstep.core.compare;

import dev.lockstep.core.text.Rows;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What is compared: a row, a result, or a part of one. Its text is how a sentence shows it. */
public sealed interface Value {
    /** From null, a truth value, a number, text, or a list or a map of these. */
    static Value of(@Nullable Object plain) {
        if (plain instanceof Map<?, ?> map) {
            Map<String, Value> fields = new LinkedHashMap<>();
            map.forEach((name, value) -> fields.put(String.valueOf(name), of(value)));
            return new Fields("", fields);
        } else if (plain instanceof List<?> list) {
            return new Sequence(list.stream().map(Value::of).toList());
        }
        return new Scalar(
                plain == null || plain instanceof Number || plain instanceof Boolean ? plain : plain.toString());
    }

    /** The way back from {@link #of}, with unordered values sorted. */
    @Nullable
    Object plain();

    /**
     * Null, a truth value, a number or text, as JSON has them.
     *
     * @param secret whether it is compared, but never shown
     */
    record Scalar(@Nullable Object plain, boolean secret) implements Value {
        public Scalar(@Nullable Object plain) {
            this(plain, false);
        }

        public String text() {
            return plain instanceof BigDecimal decimal ? decimal.toPlainString() : String.valueOf(plain);
        }

        @Override
        public String toString() {
            return Rows.value(secret ? "***" : plain);
        }
    }

    /** Stands for what could not be copied. No text equals it. */
    record Absent(String why) implements Value {
        @Override
        public Object plain() {
            return toString();
        }

        @Override
        public String toString() {
            return "(" + why + ")";
        }
    }

    /**
     * A row, a map or an object.
     *
     * @param type the name of an object's class, or nothing
     */
    record Fields(String type, Map<String, Value> byName) implements Value {
        @Override
        public Map<String, @Nullable Object> plain() {
            Map<String, @Nullable Object> plain = new LinkedHashMap<>();
            byName.forEach((name, value) -> plain.put(name, value.plain()));
            return plain;
        }

        @Override
        public String toString() {
            return Rows.value(byName);
        }
    }

    record Sequence(List<Value> values) implements Value {
        @Override
        public Object plain() {
            return values.stream().map(Value::plain).toList();
        }

        @Override
        public String toString() {
            return Rows.value(values);
        }
    }

    /** Values whose order does not count. */
    record Unordered(List<Value> values) implements Value {
        @Override
        public Object plain() {
            return values.stream()
                    .map(Value::plain)
                    .sorted(Comparator.comparing(String::valueOf))
                    .toList();
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Unordered that
                    && values.size() == that.values.size()
                    && RowDifference.without(values, that.values).isEmpty();
        }

        @Override
        public int hashCode() {
            return values.stream().mapToInt(Value::hashCode).sum();
        }

        @Override
        public String toString() {
            return Rows.value(values);
        }
    }

    /** An id that the execution is known to have generated for a row of that table. */
    record NewId(String table, Scalar id) implements Value {
        @Override
        public Object plain() {
            return toString();
        }

        @Override
        public String toString() {
            return "(generated)";
        }
    }

    /** A value with generated parts. It shows as it was, and compares by its mask. */
    record Masked(Scalar shown, Mask mask) implements Value {
        @Override
        public @Nullable Object plain() {
            return mask.word().map(Object.class::cast).orElse(shown.plain());
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Masked that && mask.equals(that.mask);
        }

        @Override
        public int hashCode() {
            return mask.hashCode();
        }

        @Override
        public String toString() {
            return shown.toString();
        }
    }
}
