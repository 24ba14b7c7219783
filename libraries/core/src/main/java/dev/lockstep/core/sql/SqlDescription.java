package dev.lockstep.core.sql;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a text of SQL is, as far as its tokens tell. Any text has a description. The methods that begin with {@code may} also
 * look into strings and comments, so they hold for a body of code, and where the text is {@link #ambiguous}.
 */
public final class SqlDescription {
    private static final StatementCache<SqlDescription> KNOWN = new StatementCache<>();
    private static final Pattern ANY_WORD = Pattern.compile("[\\p{L}\\p{N}_$]++");
    private static final Pattern NUMBER = Pattern.compile("\\b\\d[\\w.-]*+");
    private static final Pattern SPACE = Pattern.compile("\\s+");
    private static final Pattern SECOND_STATEMENT = Pattern.compile(";[\\s;]*+[^\\s;]");
    private static final Pattern NEXT_VALUE = Pattern.compile(
            "(select|values) (nextval \\([^()]*+\\)|next value for \\S+( \\. \\S+){0,2})( as \\S+)?( ;)?");

    /** What it does to its transaction. */
    public enum Control {
        BEGIN("(begin|start transaction)\\b(?! not atomic)[^;]*+"),
        COMMIT("(commit|end)( work| transaction)?"),
        ROLLBACK("(rollback|abort)( work| transaction)?"),
        /** Sets or releases one. */
        SAVEPOINT("(release )?savepoint( \\S+)?|release \\S+"),
        ROLLBACK_TO_SAVEPOINT("rollback( work| transaction)? to [^;]*+"),
        NONE("(?s).*");

        @SuppressWarnings("ImmutableEnumChecker") // A pattern is immutable.
        private final Pattern form;

        Control(String form) {
            this.form = Pattern.compile("(?:" + form + ")(?: ?;)?");
        }
    }

    /** The strongest lock that a clause such as FOR UPDATE asks for. */
    public enum Locking {
        NONE,
        SHARED,
        EXCLUSIVE
    }

    private final String text;
    private final List<Token> all;
    private final List<Token> tokens;
    private final boolean ambiguous;
    private final String outline;
    private final Control control;
    private volatile @Nullable Set<String> words;
    private volatile @Nullable Set<String> wordsAnywhere;
    private volatile @Nullable String shape;

    private SqlDescription(String text) {
        SqlLexer lexer = new SqlLexer(text);
        this.text = text;
        this.all = lexer.tokens;
        this.tokens =
                all.stream().filter(token -> token.kind() != Token.Kind.COMMENT).toList();
        this.ambiguous = lexer.ambiguous;
        this.outline = tokens.stream()
                .map(token -> token.kind() == Token.Kind.QUOTED_NAME ? "\"" : token.word())
                .collect(joining(" "));
        this.control = Stream.of(Control.values())
                .filter(each -> matches(each.form))
                .findFirst()
                .orElseThrow();
    }

    public static SqlDescription of(String text) {
        return KNOWN.get(text, SqlDescription::new);
    }

    public String text() {
        return text;
    }

    /** All but its comments. */
    public List<Token> tokens() {
        return tokens;
    }

    public Clauses clauses() {
        return new Clauses(text, tokens);
    }

    /** Whether the servers may disagree on which parts of it are code. */
    public boolean ambiguous() {
        return ambiguous;
    }

    /** Its first word in lower case, or nothing where that is in doubt. */
    public String verb() {
        for (Token token : all) {
            if (token.kind() == Token.Kind.COMMENT
                    ? token.text().startsWith("/*") && token.text().indexOf("/*", 2) > 0
                    : !token.is("(")) {
                return token.kind() == Token.Kind.WORD ? token.word() : "";
            }
        }
        return "";
    }

    public Control control() {
        return control;
    }

    public Locking locking() {
        if (says("for update") || says("for no key update")) {
            return Locking.EXCLUSIVE;
        }
        return says("for share") || says("for key share") || says("lock in share mode") ? Locking.SHARED : Locking.NONE;
    }

    /** Whether it only takes the next value of a sequence. */
    public boolean fetchesId() {
        return matches(NEXT_VALUE);
    }

    /** Matches its tokens in lower case, with a space between them, and a lone quote for each string or quoted name. */
    public boolean matches(Pattern form) {
        return form.matcher(outline).matches();
    }

    /** Whether these keywords follow each other in it. */
    public boolean says(String keywords) {
        return (" " + outline + " ").contains(" " + keywords + " ");
    }

    /** Its keywords, names and signs, as {@link Token#word} has them. */
    public Set<String> words() {
        Set<String> known = words;
        if (known == null) {
            words = known = tokens.stream().map(Token::word).collect(Collectors.toUnmodifiableSet());
        }
        return known;
    }

    public boolean hasAny(Set<String> wanted) {
        return words().stream().anyMatch(wanted::contains);
    }

    /** Whether a lower-case name stands anywhere in it. */
    public boolean mayName(String name) {
        Set<String> known = wordsAnywhere;
        if (known == null) {
            wordsAnywhere = known = ANY_WORD.matcher(text.toLowerCase(Locale.ROOT))
                    .results()
                    .map(MatchResult::group)
                    .collect(toSet());
        }
        return known.contains(name)
                || (!ANY_WORD.matcher(name).matches()
                        && text.toLowerCase(Locale.ROOT).contains(name));
    }

    public boolean mayCall(String routine) {
        return mayName(routine)
                && (mayName("call")
                        || Pattern.compile("(?i)" + Pattern.quote(routine) + "[`\"]?\\s*\\(")
                                .matcher(text)
                                .find());
    }

    public boolean maySetIsolation() {
        return Set.of("call", "do", "reset", "discard").contains(verb())
                || text.toLowerCase(Locale.ROOT).contains("isolation");
    }

    /** Whether it can be more than one statement. */
    public boolean mayBeSeveral() {
        return SECOND_STATEMENT.matcher(ambiguous ? text : outline).find();
    }

    /** The text with each token, comments included, replaced by what the function makes of it. */
    public String replacing(Function<Token, String> replacement) {
        StringBuilder result = new StringBuilder();
        int done = 0;
        for (Token token : all) {
            result.append(text, done, token.start()).append(replacement.apply(token));
            done = token.end();
        }
        return result.append(text, done, text.length()).toString();
    }

    /** The text with the tokens of these kinds blanked, and everything else in its place. */
    public String without(Token.Kind... kinds) {
        List<Token.Kind> blanked = List.of(kinds);
        return replacing(token -> blanked.contains(token.kind()) ? token.blank() : token.text());
    }

    /** The text without what can differ between two executions of one schedule: its literals and comments. */
    public String shape() {
        String known = shape;
        if (known == null) {
            String code = replacing(token ->
                    token.kind() == Token.Kind.STRING || token.kind() == Token.Kind.COMMENT ? "?" : token.text());
            shape = known = SPACE.matcher(NUMBER.matcher(code).replaceAll("?"))
                    .replaceAll(" ")
                    .strip();
        }
        return known;
    }
}
