package dev.lockstep.core.sql;

import static java.util.stream.Collectors.toSet;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads the parts of a statement from its tokens. Unlike a parser it takes any syntax, so it is the net under one. */
public final class Clauses {
    private static final Set<String> BEFORE_TABLE =
            Set.of("from", "join", "into", "update", "table", "truncate", "references", "using");

    private static final Set<String> AFTER_WHERE = Set.of("for", "lock", "order", "group", "limit", "returning", ";");
    private static final Set<String> BY_ORDER = Set.of("<", "<=", ">", ">=");
    private static final Token NOTHING = new Token(Token.Kind.SIGN, "", 0);

    /**
     * A table in a statement.
     *
     * @param name in lower case, with no schema
     * @param written all of it, as the statement has it
     */
    public record TableName(String name, String written) {}

    private final String text;
    private final List<Token> tokens;

    Clauses(String text, List<Token> tokens) {
        this.text = text;
        this.tokens = tokens;
    }

    private Token at(int position) {
        return position >= 0 && position < tokens.size() ? tokens.get(position) : NOTHING;
    }

    /** The keyword or sign there. */
    private String keyword(int position) {
        return at(position).kind() == Token.Kind.QUOTED_NAME ? "" : at(position).word();
    }

    private IntStream positions() {
        return IntStream.range(0, tokens.size());
    }

    private String written(int first, int last) {
        return text.substring(at(first).start(), at(last).end());
    }

    /** How many parentheses are open after each token. */
    private int[] depths() {
        int[] depths = new int[tokens.size()];
        Arrays.setAll(depths, i -> (i == 0 ? 0 : depths[i - 1]) + (at(i).is("(") ? 1 : at(i).is(")") ? -1 : 0));
        return depths;
    }

    private IntStream outsideParentheses() {
        int[] depths = depths();
        return positions().filter(i -> depths[i] == 0);
    }

    public int nesting() {
        return Arrays.stream(depths()).max().orElse(0);
    }

    /** The names that stand before a parenthesis. */
    public Stream<String> calls() {
        return positions().filter(i -> at(i).isName() && at(i + 1).is("(")).mapToObj(i -> at(i).word());
    }

    /** How often a name stands on its own, and not before the name of a column. */
    public long uses(String name) {
        return positions()
                .filter(i -> at(i).word().equals(name) && !at(i + 1).is("."))
                .count();
    }

    /** How many of its keywords begin a write. That of FOR UPDATE does not. */
    public long writes() {
        return positions()
                .filter(i -> keyword(i).matches("insert|update|delete|merge"))
                .filter(i -> !at(i - 1).is("for")
                        && !(at(i - 1).is("key") && at(i - 2).is("no")))
                .count();
    }

    /** The names that stand where a table does, in order. A keyword or a function can be among them. */
    public List<TableName> tables() {
        List<TableName> tables = new ArrayList<>();
        boolean awaitsOn = false;
        for (int i = 0; i < tokens.size(); i++) {
            boolean on = awaitsOn && at(i).is("on");
            awaitsOn = at(i).is("index") || at(i).is("trigger") || (awaitsOn && !on && !at(i).is(";"));
            for (int first = on || BEFORE_TABLE.contains(keyword(i)) ? i + 1 : -1;
                    at(first).isName(); ) {
                int last = first;
                while (at(last + 1).is(".") && at(last + 2).isName()) {
                    last += 2;
                }
                tables.add(new TableName(at(last).word(), written(first, last)));
                int alias = at(last + 1).is("as") ? 2 : at(last + 1).isName() ? 1 : 0;
                first = at(last + alias + 1).is(",") ? last + alias + 2 : -1;
                i = Math.max(i, first - 1);
            }
        }
        return tables;
    }

    /** The columns before an equals sign in the SET of an update, or after the UPDATE of an upsert. */
    public Set<String> assigned() {
        Set<String> columns = new HashSet<>();
        boolean updates = false;
        boolean assigning = false;
        for (int i : outsideParentheses().toArray()) {
            switch (keyword(i)) {
                case "update" -> {
                    updates = true;
                    assigning = at(i - 1).is("key");
                }
                case "set" -> assigning = updates;
                case "where" -> assigning = false;
                case "=", ":=" -> columns.addAll(assigning ? Set.of(at(i - 1).word()) : Set.of());
                default -> {}
            }
        }
        return columns;
    }

    private IntStream afterFirst(String keyword) {
        return positions().dropWhile(i -> !at(i).is(keyword)).skip(1);
    }

    /** The text from the first such keyword on, or all of it. */
    public String from(String keyword) {
        return text.substring(
                afterFirst(keyword).map(i -> at(i).start()).findFirst().orElse(0));
    }

    /** The words from its first WHERE on. */
    public Set<String> filterWords() {
        return afterFirst("where").mapToObj(i -> at(i).word()).collect(toSet());
    }

    /** Whether a WHERE asks that this lower-case column equals something, as the check of a version does. */
    public boolean checks(String column) {
        return afterFirst("where")
                .anyMatch(i -> at(i).word().equals(column) && at(i + 1).is("="));
    }

    /** Whether something outside all parentheses binds less than AND. To MariaDB, {@code ||} does. */
    public boolean hasAlternative() {
        return outsideParentheses().anyMatch(i -> at(i).is("or") || at(i).is("xor") || at(i).is("||"));
    }

    /** What stands between the ANDs of its own WHERE, as written. With an alternative among them, they need not all hold. */
    public List<String> conditions() {
        List<String> conditions = new ArrayList<>();
        int first = -1;
        for (int i : IntStream.concat(outsideParentheses(), IntStream.of(tokens.size()))
                .toArray()) {
            boolean ends = i == tokens.size() || AFTER_WHERE.contains(keyword(i));
            if (first >= 0 && first < i && (ends || at(i).is("and"))) {
                conditions.add(written(first, i - 1));
                first = ends ? Integer.MAX_VALUE : i + 1;
            } else if (first < 0 && at(i).is("where")) {
                first = i + 1;
            }
        }
        return conditions;
    }

    /** The names that it asks to be greater or less than something. */
    public Set<String> comparedByOrder() {
        return positions()
                .flatMap(i -> BY_ORDER.contains(keyword(i))
                        ? IntStream.of(i - 1, at(i + 2).is(".") ? i + 3 : i + 1)
                        : at(i).is("between") ? IntStream.of(i - 1) : IntStream.empty())
                .mapToObj(this::at)
                .filter(Token::isName)
                .map(Token::word)
                .collect(toSet());
    }
}
