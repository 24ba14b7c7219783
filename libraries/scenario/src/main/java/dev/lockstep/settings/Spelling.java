package dev.lockstep.settings;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** How words that users type are matched, and what they are told when none matches. */
public final class Spelling {
    private static final int LONGEST_QUOTE = 60;
    private static final int LONGEST_LIST = 20;

    private Spelling() {}

    /** Makes {@code REPEATABLE_READ}, {@code Repeatable Read} and {@code repeatable-read} equal. */
    public static String fold(String word) {
        return word.strip().replace("-", "").replace("_", "").replace(" ", "").toLowerCase(Locale.ROOT);
    }

    /** A truth value as YAML 1.1 spells it. */
    public static boolean truth(String field, String text) {
        return switch (fold(text)) {
            case "on", "true", "yes" -> true;
            case "off", "false", "no" -> false;
            default -> throw new InputException(field + " must be on or off (or true or false), not " + quote(text));
        };
    }

    public static long wholeNumber(String field, String text, long least, long most) {
        try {
            long number = Long.parseLong(text.strip());
            if (number >= least && number <= most) {
                return number;
            }
        } catch (NumberFormatException notANumber) {
            // Reported below, with the range.
        }
        throw new InputException(
                field + " must be a whole number from " + least + " to " + most + ", not " + quote(text));
    }

    public static String unknown(String what, String word, Collection<String> known) {
        String message = "unknown " + what + " " + quote(word) + "." + suggestion(word, known);
        return known.isEmpty() || known.size() > LONGEST_LIST
                ? message
                : message + " Allowed: " + String.join(", ", known) + ".";
    }

    /** A "did you mean" sentence with a space before it, or nothing if no word is close. */
    public static String suggestion(String word, Collection<String> known) {
        String folded = fold(word);
        LevenshteinDistance distance = new LevenshteinDistance(Math.min(4, Math.max(2, folded.length() / 3)));
        return known.stream()
                .filter(candidate -> distance.apply(folded, fold(candidate)) >= 0)
                .min(Comparator.comparing(candidate -> distance.apply(folded, fold(candidate))))
                .map(closest -> " Did you mean '" + closest + "'?")
                .orElse("");
    }

    public static String quote(String text) {
        return "'" + (text.length() > LONGEST_QUOTE ? text.substring(0, LONGEST_QUOTE) + "…" : text) + "'";
    }
}
