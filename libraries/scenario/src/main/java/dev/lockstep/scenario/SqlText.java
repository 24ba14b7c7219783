package dev.lockstep.scenario;

import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds the words of SQL and JPQL, passing over strings and comments. It is no parser: the server and Hibernate are. */
public final class SqlText {
    private static final Pattern WORD =
            Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_]*+(?:\\.[\\p{L}_][\\p{L}\\p{N}_]*+){0,20}+");
    private static final Pattern TABLE_REFERENCE = Pattern.compile("\\$\\{\\s*+([\\p{L}\\p{N}_.]++)\\s*+}");

    private static final Pattern HAS_BODY =
            Pattern.compile("(?i)\\s*+(do|create\\s++(or\\s++replace\\s++)?(function|procedure|trigger))\\b");

    private SqlText() {}

    /** The text with its strings and comments blanked, and everything else in its place. */
    public static String code(String sql) {
        return SqlDescription.of(sql).without(Token.Kind.STRING, Token.Kind.COMMENT);
    }

    /** The words in order. A dotted name is one word. */
    public static List<String> words(String sql) {
        return WORD.matcher(code(sql)).results().map(MatchResult::group).toList();
    }

    public static String replaceWords(String jpql, UnaryOperator<String> replacement) {
        return replace(jpql, WORD, word -> replacement.apply(word.group()));
    }

    /** The name in each <code>${…}</code>, in order. */
    public static List<String> placeholders(String sql) {
        return TABLE_REFERENCE
                .matcher(code(sql))
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    /**
     * Replaces the <code>${Entity}</code>s in the body of a function, which is a string to the statement around it. Any
     * other name stays, because a body has strings of its own.
     */
    public static String replaceTablesInBody(String sql, Function<String, Optional<String>> tableOf) {
        return HAS_BODY.matcher(code(sql)).lookingAt()
                ? TABLE_REFERENCE
                        .matcher(sql)
                        .replaceAll(match -> Matcher.quoteReplacement(
                                tableOf.apply(match.group(1)).orElse(match.group())))
                : sql;
    }

    /** Replaces each <code>${Entity}</code> with what the function makes of the name. */
    public static String replaceTables(String sql, UnaryOperator<String> tableOf) {
        return replace(sql, TABLE_REFERENCE, reference -> tableOf.apply(reference.group(1)));
    }

    private static String replace(String sql, Pattern pattern, Function<MatchResult, String> replacement) {
        StringBuilder result = new StringBuilder();
        int done = 0;
        for (Matcher match = pattern.matcher(code(sql)); match.find(); done = match.end()) {
            result.append(sql, done, match.start()).append(replacement.apply(match));
        }
        return result.append(sql, done, sql.length()).toString();
    }

    /** The statement without the semicolons and the space at its end. */
    static String trimmed(String sql) {
        String code = code(sql);
        int end = code.length();
        int semicolon = -1;
        while (end > 0 && (code.charAt(end - 1) == ';' || Character.isWhitespace(code.charAt(end - 1)))) {
            semicolon = code.charAt(--end) == ';' ? end : semicolon;
        }
        return (semicolon < 0 ? sql : sql.substring(0, semicolon)).strip();
    }
}
