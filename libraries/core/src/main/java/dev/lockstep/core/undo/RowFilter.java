package dev.lockstep.core.undo;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a plain statement on one table says of the rows that it is about.
 *
 * @param equalities the columns that its WHERE holds equal to one value each, with that value's token
 */
record RowFilter(SqlDescription sql, Map<String, Token> equalities) {
    private static final Set<String> NOT_PLAIN =
            Set.of("or", "xor", "|", "||", "case", "between", "join", "union", "using", "over", "with", "collate");
    private static final Set<String> AFTER_A_CONDITION =
            Set.of("and", ")", ";", "for", "lock", "limit", "fetch", "order", "returning");
    private static final Pattern AGGREGATE =
            Pattern.compile("select (count|sum|min|max|avg) \\([^()]*+\\)( as)?( \\w+)? from .*");

    /** Empty if it is not plain. */
    static Optional<RowFilter> of(SqlDescription sql) {
        List<Token> tokens = sql.tokens();
        long selects = tokens.stream().filter(token -> token.is("select")).count();
        if (sql.ambiguous()
                || sql.mayBeSeveral()
                || selects != (sql.verb().equals("select") ? 1 : 0)
                || sql.hasAny(NOT_PLAIN)
                || sql.says("not (")
                || sql.clauses().tables().size() != 1) {
            return Optional.empty();
        }
        Map<String, Token> equalities = new HashMap<>();
        boolean filtering = false;
        for (int i = 0; i + 3 < tokens.size(); i++) {
            filtering |= tokens.get(i).is("where");
            int name = i + (tokens.get(i + 2).is(".") ? 3 : 1);
            if (filtering
                    && (tokens.get(i).is("where") || tokens.get(i).is("and"))
                    && name + 2 < tokens.size()
                    && tokens.get(name + 1).is("=")
                    && isValue(tokens.get(name + 2))
                    && (name + 3 == tokens.size()
                            || AFTER_A_CONDITION.contains(tokens.get(name + 3).word()))) {
                equalities.put(tokens.get(name).word(), tokens.get(name + 2));
            }
        }
        return Optional.of(new RowFilter(sql, equalities));
    }

    private static boolean isValue(Token token) {
        return token.kind() == Token.Kind.PARAMETER
                || token.kind() == Token.Kind.STRING
                || Character.isDigit(token.text().charAt(0));
    }

    /** Whether it is the same whatever the order in which the table's rows lie. */
    boolean ignoresOrder(Table table) {
        List<String> sorting = sql.tokens().stream()
                .map(Token::word)
                .dropWhile(word -> !word.equals("order"))
                .toList();
        return (sql.matches(AGGREGATE) && !sql.says("group by"))
                || table.uniques().stream()
                        .anyMatch(unique -> equalities.keySet().containsAll(unique) || sorting.containsAll(unique));
    }

    /** The key of the one row that it can be about, as text. */
    Optional<List<@Nullable String>> key(Table table, List<@Nullable Object> values) {
        List<@Nullable String> key = new ArrayList<>();
        for (int column : table.key()) {
            Token value = equalities.get(table.columns().get(column).name().toLowerCase(Locale.ROOT));
            if (value == null) {
                return Optional.empty();
            }
            int place = (int) sql.tokens().stream()
                    .filter(token -> token.kind() == Token.Kind.PARAMETER && token.start() < value.start())
                    .count();
            key.add(
                    value.kind() == Token.Kind.STRING
                            ? value.content()
                            : value.kind() != Token.Kind.PARAMETER
                                    ? value.text()
                                    : place < values.size() ? text(values.get(place)) : null);
        }
        return Optional.of(key).filter(parts -> !parts.isEmpty());
    }

    private static String text(@Nullable Object value) {
        return value instanceof byte[] bytes ? HexFormat.of().withUpperCase().formatHex(bytes) : String.valueOf(value);
    }
}
