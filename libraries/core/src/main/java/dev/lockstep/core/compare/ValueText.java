package dev.lockstep.core.compare;

import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Splits text into words, and tells what kind of value a word looks like. */
final class ValueText {
    /** Stands for a word in a pattern. */
    static final String ONE = "\0";

    private static final Pattern TIME = Pattern.compile(
            "(\\d{4}-\\d\\d-\\d\\d)(?:[T ](\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?)(?:Z|[+-]\\d\\d(?::?\\d\\d)?)?)?"
                    + "|(\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,9})?)");
    private static final String UUID = "\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12}";

    /** A UUID is a word wherever it stands, and what joins it to its neighbours is none. */
    private static final Pattern WORD = Pattern.compile("[-_./+]?(" + UUID + ")[-_./+]?|(?:" + TIME.pattern()
            + ")(?![\\w-])|(?:(?![-_./+]?" + UUID + ")[^\\s,;:=#{}\\[\\]()<>\"'|&])++");

    private static final Pattern REGULAR_PIECE = Pattern.compile("\\p{XDigit}{8,}+|[a-z]*+\\d*+|[A-Z]++\\d*+");

    private static final Pattern PIECE = Pattern.compile(UUID + "|\\d+\\.\\d+(?:[eE]-?\\d+)?$|[^-/_.@|]+");
    private static final Pattern NUMBER = Pattern.compile("-?\\d{1,60}(\\.\\d{1,60})?([eE][+-]?\\d{1,3})?");
    private static final Duration NEAR = Duration.ofDays(3_660);

    private ValueText() {}

    static List<String> of(String text) {
        return WORD.matcher(text).results().map(ValueText::word).toList();
    }

    private static String word(MatchResult match) {
        return requireNonNullElse(match.group(1), match.group());
    }

    static String pattern(String text) {
        return WORD.matcher(text).replaceAll(match -> match.group().replace(word(match), ONE));
    }

    /** The pieces between dashes, dots and the like. A UUID is one, though its first digits can come from the clock. */
    static List<String> pieces(String word) {
        return PIECE.matcher(word).results().map(MatchResult::group).toList();
    }

    /** How many things a word joins, as {@code 17-18} does. The signs within a random text join nothing. */
    static int joined(String word) {
        String[] pieces = word.split("[^\\p{L}\\p{N}]", -1);
        return !isUuid(word)
                        && Stream.of(pieces)
                                .allMatch(piece -> REGULAR_PIECE.matcher(piece).matches())
                ? pieces.length
                : 1;
    }

    static boolean isUuid(String word) {
        return word.length() == 36 && word.matches(UUID);
    }

    /** Digits in a text, which have no size. */
    static boolean isCode(String word, boolean typedAsText) {
        return typedAsText && word.matches("\\d{6,}");
    }

    static boolean isNumber(String word) {
        return NUMBER.matcher(word).matches();
    }

    /** A date or time in any zone, as if that were UTC; or a count of seconds, or of a part of them, since 1970. */
    static Optional<Instant> time(String word) {
        if (word.matches("\\d{10}(\\d{3}){0,3}")) {
            return Optional.of(Instant.ofEpochSecond(Long.parseLong(word.substring(0, 10))))
                    .filter(time -> Duration.between(time, Instant.now()).abs().compareTo(NEAR) < 0);
        }
        Matcher parts = TIME.matcher(word);
        if (!parts.matches()) {
            return Optional.empty();
        }
        try {
            LocalDate day = parts.group(1) == null ? LocalDate.now(ZoneOffset.UTC) : LocalDate.parse(parts.group(1));
            String clock = requireNonNullElse(parts.group(2), requireNonNullElse(parts.group(3), "00:00"));
            return Optional.of(day.atTime(LocalTime.parse(clock)).toInstant(ZoneOffset.UTC));
        } catch (DateTimeException noSuchDay) {
            return Optional.empty();
        }
    }

    /**
     * Whether two values for one place look drawn at random. A count that is off by a few, or another status, does not:
     * that is what a stale cache gives.
     *
     * @param typedAsText whether the values are text, in which six digits are a code and no amount
     */
    static boolean lookRandom(String one, String other, boolean typedAsText) {
        if (isNumber(one) && isNumber(other)) {
            BigDecimal first = new BigDecimal(one);
            BigDecimal second = new BigDecimal(other);
            boolean code = isCode(one, typedAsText) && one.length() == other.length();
            boolean fraction = Math.max(
                            first.stripTrailingZeros().scale(),
                            second.stripTrailingZeros().scale())
                    >= 6;
            boolean large = first.abs().max(second.abs()).doubleValue() >= 1e8
                    && first.subtract(second).abs().doubleValue() >= 1e4;
            return code || fraction || large;
        }
        if (hasDigit(one) || hasDigit(other)) {
            return Math.abs(one.length() - other.length()) <= Math.max(2, one.length() / 4);
        }
        return one.length() == other.length() && one.length() >= 10 && !(one + other).matches("[A-Z_]*_[A-Z_]*");
    }

    static boolean hasDigit(String word) {
        return word.chars().anyMatch(Character::isDigit);
    }
}
