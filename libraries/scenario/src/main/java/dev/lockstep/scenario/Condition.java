package dev.lockstep.scenario;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What {@code require} and {@code if} test: {@code PATH OP VALUE}, and no more.
 *
 * @param literal the value as text; null for {@code null}, or where there is another path
 * @param other the path whose value it compares with
 */
public record Condition(
        AttributePath path,
        Operator operator,
        @Nullable String literal,
        @Nullable AttributePath other) {
    private static final Pattern FORM = Pattern.compile("(?s)([^\\s=!<>]++)\\s*+(==|!=|<=|>=|<|>)\\s*+(.++)");
    private static final Pattern QUOTED = Pattern.compile("(?s)'([^']*+)'|\"([^\"]*+)\"");
    private static final String SHAPE = "a condition is PATH OP VALUE, as in s.quantity > 0, with == != < <= > or >=";

    public enum Operator {
        EQUAL("=="),
        UNEQUAL("!="),
        LESS("<"),
        AT_MOST("<="),
        GREATER(">"),
        AT_LEAST(">=");

        private final String sign;

        Operator(String sign) {
            this.sign = sign;
        }

        public boolean orders() {
            return this != EQUAL && this != UNEQUAL;
        }

        /** Whether it holds of two values that compare so. */
        public boolean holds(int comparison) {
            return switch (this) {
                case EQUAL -> comparison == 0;
                case UNEQUAL -> comparison != 0;
                case LESS -> comparison < 0;
                case AT_MOST -> comparison <= 0;
                case GREATER -> comparison > 0;
                case AT_LEAST -> comparison >= 0;
            };
        }
    }

    public static Condition parse(String text) {
        Matcher form = FORM.matcher(text.strip());
        if (!form.matches()) {
            throw new InputException(SHAPE + ", and " + Spelling.quote(text) + " is not");
        }
        AttributePath path =
                AttributePath.referenceIn(form.group(1)).orElseGet(() -> AttributePath.parse(form.group(1)));
        Operator operator = Arrays.stream(Operator.values())
                .filter(known -> known.sign.equals(form.group(2)))
                .findFirst()
                .orElseThrow();
        String value = form.group(3);
        Matcher quoted = QUOTED.matcher(value);
        if (quoted.matches()) {
            return new Condition(
                    path, operator, requireNonNullElse(quoted.group(1), requireNonNullElse(quoted.group(2), "")), null);
        }
        Optional<AttributePath> other = AttributePath.referenceIn(value);
        if (other.isEmpty() && !value.matches("[^\\s=!<>&|'\"$(){}]++")) {
            throw new InputException(SHAPE + ". The value is one word, 'quoted text', null or ${path}, and not "
                    + Spelling.quote(value) + ". More logic than that belongs in the test kit.");
        }
        boolean isNull = value.equalsIgnoreCase("null");
        if (isNull && operator.orders()) {
            throw new InputException("null goes with == and != only");
        }
        return new Condition(path, operator, isNull || other.isPresent() ? null : value, other.orElse(null));
    }

    List<AttributePath> paths() {
        return other == null ? List.of(path) : List.of(path, other);
    }
}
