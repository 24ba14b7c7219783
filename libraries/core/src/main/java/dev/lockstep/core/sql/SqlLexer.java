package dev.lockstep.core.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Splits any text into tokens, in one pass. It is not told the server, whose modes could change the answer anyway: it reads
 * as PostgreSQL does, and says when MariaDB or MySQL might end a string or a comment elsewhere.
 */
final class SqlLexer {
    private static final Pattern DOLLAR_QUOTE = Pattern.compile("\\$(?:[\\p{L}_][\\p{L}\\p{N}_]*+)?\\$");

    /** MariaDB and MySQL run what stands in such a comment, so that is read as code. */
    private static final Pattern EXECUTABLE_COMMENT = Pattern.compile("/\\*[Mm]?!\\d*+");

    /** pgjdbc sends a doubled question mark as a single one, which is an operator. */
    private static final List<String> LONG_SIGNS =
            List.of("??|", "??&", "??", "<=>", "->>", "->", "<>", "<=", ">=", "!=", "||", "::", ":=");

    final List<Token> tokens = new ArrayList<>();
    boolean ambiguous;

    private final String sql;
    private int at;
    private boolean anyCode;

    SqlLexer(String sql) {
        this.sql = sql;
        while (at < sql.length()) {
            int start = at;
            if (Character.isWhitespace(sql.charAt(at))) {
                at++;
            } else {
                Token.Kind kind = scan(sql.codePointAt(at));
                tokens.add(new Token(kind, sql.substring(start, at), start));
                anyCode |= kind != Token.Kind.COMMENT;
            }
        }
    }

    private Token.Kind scan(int first) {
        if (isWordPart(first)) {
            while (at < sql.length() && (isWordPart(sql.codePointAt(at)) || sql.charAt(at) == '$')) {
                at += Character.charCount(sql.codePointAt(at));
            }
            return Token.Kind.WORD;
        }
        if (first == '\'' || first == '"' || first == '`') {
            quoted((char) first);
            return first == '\'' ? Token.Kind.STRING : Token.Kind.QUOTED_NAME;
        }
        if (sql.startsWith("--", at)) {
            lineComment();
            return Token.Kind.COMMENT;
        }
        if (first == '$' || sql.startsWith("/*", at)) {
            Matcher opener = (first == '$' ? DOLLAR_QUOTE : EXECUTABLE_COMMENT)
                    .matcher(sql)
                    .region(at, sql.length());
            if (opener.lookingAt()) {
                ambiguous = true;
                at = first == '$' ? after(opener.group(), opener.end()) : opener.end();
                return first == '$' ? Token.Kind.STRING : Token.Kind.SIGN;
            } else if (first == '/') {
                blockComment();
                return Token.Kind.COMMENT;
            }
        }
        return sign(first);
    }

    private static boolean isWordPart(int c) {
        int type = Character.getType(c);
        return Character.isLetterOrDigit(c)
                || c == '_'
                || type == Character.NON_SPACING_MARK
                || type == Character.COMBINING_SPACING_MARK;
    }

    private Token.Kind sign(int first) {
        for (String sign : LONG_SIGNS) {
            if (sql.startsWith(sign, at)) {
                at += sign.length();
                return Token.Kind.SIGN;
            }
        }
        // It begins a comment in MariaDB.
        ambiguous |= first == '#';
        at += Character.charCount(first);
        return first == '?' ? Token.Kind.PARAMETER : Token.Kind.SIGN;
    }

    /** A backslash escapes the quote after it in one server or mode, and not in another. */
    private void quoted(char quote) {
        Token before = tokens.isEmpty() ? null : tokens.get(tokens.size() - 1);
        boolean escapes = quote == '\'' && before != null && before.is("e") && before.end() == at;
        boolean afterBackslash = false;
        for (at++; at < sql.length(); ) {
            char c = sql.charAt(at++);
            ambiguous |= c == quote && afterBackslash;
            if (c == quote && !(escapes && afterBackslash)) {
                if (at == sql.length() || sql.charAt(at) != quote) {
                    return;
                }
                at++;
            }
            afterBackslash = c == '\\' && !afterBackslash;
        }
        ambiguous = true;
    }

    /** With no space after them, the dashes are two minus signs to MariaDB. Its comments go on past a carriage return. */
    private void lineComment() {
        ambiguous |= anyCode && at + 2 < sql.length() && !Character.isWhitespace(sql.charAt(at + 2));
        while (at < sql.length() && sql.charAt(at) != '\n' && sql.charAt(at) != '\r') {
            at++;
        }
        ambiguous |= sql.startsWith("\r", at) && !sql.startsWith("\r\n", at);
    }

    /** Comments nest in PostgreSQL alone. One with a plus is a hint, which the server may act on. */
    private void blockComment() {
        ambiguous |= sql.startsWith("/*+", at);
        int depth = 0;
        do {
            int change = sql.startsWith("/*", at) ? 1 : sql.startsWith("*/", at) ? -1 : 0;
            depth += change;
            at += change == 0 ? 1 : 2;
            ambiguous |= depth > 1;
        } while (depth > 0 && at < sql.length());
        ambiguous |= depth > 0;
    }

    private int after(String closer, int from) {
        int close = sql.indexOf(closer, from);
        return close < 0 ? sql.length() : close + closer.length();
    }
}
