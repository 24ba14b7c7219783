package dev.lockstep.core.conflict;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The words and signs of a statement, in lower case, less its strings and comments. They are a net under the parser:
 * whatever place of the syntax a table or a function stands in, its name is among them.
 */
record SqlWords(List<String> tokens, boolean namesToday) {

    /** PostgreSQL reads these strings as times. */
    private static final Pattern TODAY = Pattern.compile("(?i)'\\s*(now|today|tomorrow|yesterday)\\b");

    private static final Pattern TOKEN = Pattern.compile(
            "'[^']*+'|--\\s[^\\n]*+|/\\*(?![!+]|m!)(?:(?!/\\*).)*?\\*/|\"([^\"]*+)\"|`([^`]*+)`|([\\p{L}\\p{N}_][\\p{L}\\p{N}_$]*+|\\|\\||--|/\\*|\\S)",
            Pattern.DOTALL);

    /** Signs that the servers read in ways of their own, or that reach beyond the statement. */
    private static final Set<String> ILLEGIBLE = Set.of("'", "\"", "`", "--", "/*", "#", "@", "$", "{", ";");

    /** A backslash escapes in one server or mode, and not in another. In pairs they end a string at the same place. */
    private static final Pattern LONE_BACKSLASH = Pattern.compile("(?<!\\\\)(?:\\\\\\\\)*+\\\\(?!\\\\)");

    /** Empty if it is not sure where its strings and comments end. */
    static Optional<SqlWords> of(String sql) {
        SqlWords words = lenient(sql);
        return LONE_BACKSLASH.matcher(sql).find() || words.tokens.stream().anyMatch(ILLEGIBLE::contains)
                ? Optional.empty()
                : Optional.of(words);
    }

    static SqlWords lenient(String sql) {
        return new SqlWords(
                TOKEN.matcher(sql.toLowerCase(Locale.ROOT))
                        .results()
                        .flatMap(token -> Stream.of(token.group(1), token.group(2), token.group(3)))
                        .filter(Objects::nonNull)
                        .toList(),
                TODAY.matcher(sql).find());
    }

    /** A name as it stands among the words. */
    static String plain(String name) {
        return name.replaceAll("^[`\"]|[`\"]$", "").toLowerCase(Locale.ROOT);
    }

    boolean hasAny(Set<String> words) {
        return tokens.stream().anyMatch(words::contains);
    }

    /** The words that stand before a parenthesis. */
    Stream<String> calls() {
        return IntStream.range(0, tokens.size())
                .filter(i -> isFollowedBy(i, "(") && tokens.get(i).matches("[\\p{L}_].*|..+(?<!\\|\\|)"))
                .mapToObj(tokens::get);
    }

    /** How often a name stands on its own, and not before the name of a column. */
    long uses(String name) {
        return IntStream.range(0, tokens.size())
                .filter(i -> tokens.get(i).equals(name) && !isFollowedBy(i, "."))
                .count();
    }

    private boolean isFollowedBy(int position, String sign) {
        return position + 1 < tokens.size() && tokens.get(position + 1).equals(sign);
    }

    /** Whether something outside all parentheses binds less than AND. To MariaDB, {@code ||} does. */
    boolean hasAlternative() {
        int depth = 0;
        for (String token : tokens) {
            depth += token.equals("(") ? 1 : token.equals(")") ? -1 : 0;
            if (depth == 0 && token.matches("or|xor|\\|\\|")) {
                return true;
            }
        }
        return false;
    }

    int nesting() {
        int depth = 0;
        int deepest = 0;
        for (String token : tokens) {
            depth += token.equals("(") ? 1 : token.equals(")") ? -1 : 0;
            deepest = Math.max(deepest, depth);
        }
        return deepest;
    }

    String text() {
        return String.join(" ", tokens);
    }
}
