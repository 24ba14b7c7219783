package dev.lockstep.core.sql;

import java.util.Locale;

/**
 * A piece of SQL, as it is written.
 *
 * @param start where it begins in its statement
 */
public record Token(Kind kind, String text, int start) {
    public enum Kind {
        /** A keyword, a name with no quotes, or a number. */
        WORD,
        QUOTED_NAME,
        /** In single quotes, or in dollar quotes. */
        STRING,
        PARAMETER,
        SIGN,
        COMMENT
    }

    public int end() {
        return start + text.length();
    }

    public boolean isName() {
        return kind == Kind.WORD || kind == Kind.QUOTED_NAME;
    }

    /** Whether it is this keyword or sign, which nothing in quotes is. */
    public boolean is(String keyword) {
        return text.equalsIgnoreCase(keyword);
    }

    /** In lower case, and with no quotes around a name. A string is just a quote. */
    public String word() {
        return kind == Kind.STRING ? "'" : plain(text);
    }

    /** A name as {@link #word} has it. */
    public static String plain(String name) {
        boolean quoted = name.length() > 1 && (name.startsWith("\"") || name.startsWith("`"));
        return (quoted ? name.substring(1, name.length() - 1) : name).toLowerCase(Locale.ROOT);
    }

    /** What stands between the quotes of a string. */
    public String content() {
        int quote = text.startsWith("$") ? text.indexOf('$', 1) + 1 : 1;
        return text.substring(quote, Math.max(quote, text.length() - quote));
    }

    /** As many spaces, with its line breaks where they are. */
    public String blank() {
        return text.replaceAll("[^\\n\\x{10000}-\\x{10FFFF}]", " ").replaceAll("[^\\n ]", "  ");
    }
}
