package dev.lockstep.settings;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as users write them: {@code 1100ms}, {@code 1.5s}, {@code 2m}. */
public final class Durations {
    private static final Pattern FORM =
            Pattern.compile("(\\d{1,9}(?:\\.\\d{1,3})?)\\s*(ms|s|m)", Pattern.CASE_INSENSITIVE);

    private Durations() {}

    public static Duration parse(String field, String text) {
        if (text.strip().equals("0")) {
            return Duration.ZERO;
        }
        Matcher form = FORM.matcher(text.strip());
        if (!form.matches()) {
            throw new InputException(field + " must be a duration such as 200ms or 2s, not " + Spelling.quote(text));
        }
        long unit = switch (form.group(2).toLowerCase(Locale.ROOT)) {
            case "ms" -> 1;
            case "s" -> 1_000;
            default -> 60_000;
        };
        return Duration.ofMillis(
                new BigDecimal(form.group(1)).multiply(BigDecimal.valueOf(unit)).longValue());
    }

    public static String format(Duration duration) {
        long millis = duration.toMillis();
        return millis % 1000 == 0 && millis > 0 ? millis / 1000 + "s" : millis + "ms";
    }
}
