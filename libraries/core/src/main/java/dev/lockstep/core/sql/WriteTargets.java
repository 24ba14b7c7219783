package dev.lockstep.core.sql;

import static java.util.stream.Collectors.toSet;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the tables that a text writes to, wherever in it the statements stand. Where it is not sure, it names more. */
public final class WriteTargets {
    private static final Set<String> INTO_ONE = Set.of("insert", "replace", "merge", "truncate");
    private static final Set<String> DEFINING = Set.of("create", "alter", "drop", "rename");
    private static final Set<String> MODIFIERS = Set.of(
            "low_priority",
            "high_priority",
            "delayed",
            "quick",
            "ignore",
            "into",
            "table",
            "only",
            "history",
            "if",
            "not",
            "exists");
    private static final Set<String> AFTER_TABLES = Set.of("set", "where", "order", "limit", "returning", ";", "");
    private static final Set<String> BEFORE_TABLE = Set.of("join", "straight_join", "from", "using", ",", "(");

    /**
     * A name in lower case.
     *
     * @param schema what qualifies it, or nothing
     */
    public record Name(String schema, String name) {}

    /** With whether rows can be taken away there. */
    public record Target(Name table, boolean deletes) {}

    private final List<Token> tokens;
    private final Set<Target> targets = new LinkedHashSet<>();

    private WriteTargets(List<Token> tokens) {
        this.tokens = tokens;
    }

    public static Set<Target> in(SqlDescription sql) {
        WriteTargets reader = new WriteTargets(sql.tokens());
        IntStream.range(0, sql.tokens().size()).forEach(reader::read);
        return reader.targets;
    }

    /** The names that stand before a parenthesis, or after CALL. */
    public static Set<Name> calledIn(SqlDescription sql) {
        WriteTargets reader = new WriteTargets(sql.tokens());
        return IntStream.range(0, sql.tokens().size())
                .filter(i -> reader.isName(i) && !reader.keyword(i - 1).equals("."))
                .filter(i -> reader.keyword(i - 1).equals("call")
                        || reader.keyword(reader.afterName(i)).equals("("))
                .mapToObj(reader::name)
                .collect(toSet());
    }

    private boolean isName(int at) {
        return at >= 0 && at < tokens.size() && tokens.get(at).isName();
    }

    private String word(int at) {
        return at >= 0 && at < tokens.size() ? tokens.get(at).word() : "";
    }

    private String keyword(int at) {
        return isName(at) && tokens.get(at).kind() == Token.Kind.QUOTED_NAME ? "\"" : word(at);
    }

    private int afterName(int at) {
        return keyword(at + 1).equals(".") && isName(at + 2) ? afterName(at + 2) : at + 1;
    }

    private Name name(int at) {
        int last = afterName(at) - 1;
        return new Name(last > at ? word(last - 2) : "", word(last));
    }

    private int afterModifiers(int at) {
        return MODIFIERS.contains(keyword(at))
                        && !keyword(at + 1).equals(".")
                        && (isName(at + 1) || keyword(at + 1).equals("("))
                ? afterModifiers(at + 1)
                : at;
    }

    private void read(int at) {
        String verb = keyword(at);
        int next = afterModifiers(at + 1);
        if (INTO_ONE.contains(verb)
                || (verb.equals("table") && (keyword(at - 1).equals("into") || DEFINING.contains(keyword(at - 1))))) {
            for (int table = next;
                    isName(table);
                    table = keyword(afterName(table)).equals(",") ? afterName(table) + 1 : -1) {
                targets.add(new Target(name(table), !verb.equals("insert")));
            }
        } else if (verb.equals("update")
                && !Set.of("for", "key", "on").contains(keyword(at - 1))
                && !keyword(next).equals("set")) {
            Map<String, Name> tables = new LinkedHashMap<>();
            int end = readTables(next, tables);
            pick(tables, qualifiersOfAssigned(end), false);
        } else if (verb.equals("delete") && !keyword(at - 1).equals("on")) {
            Map<String, Name> tables = new LinkedHashMap<>();
            int first = keyword(next).equals("from") ? afterModifiers(next + 1) : next;
            readTables(first, tables);
            Set<String> listed = new HashSet<>();
            for (int table = first; isName(table); ) {
                listed.add(name(table).name);
                int after = afterName(table) + (keyword(afterName(table)).equals(".") ? 2 : 0);
                table = keyword(after).equals(",") ? after + 1 : -1;
            }
            pick(tables, listed, true);
        }
    }

    /** Notes each table under the word that follows it, which can be its alias, and tells where the list ends. */
    private int readTables(int first, Map<String, Name> tables) {
        int depth = 0;
        int at = first;
        for (; depth >= 0 && !keyword(at).isEmpty() && !(depth == 0 && AFTER_TABLES.contains(keyword(at))); at++) {
            depth += keyword(at).equals("(") ? 1 : keyword(at).equals(")") ? -1 : 0;
            if (isName(at) && (at == first || BEFORE_TABLE.contains(keyword(at - 1)))) {
                int alias = afterName(at) + (keyword(afterName(at)).equals("as") ? 1 : 0);
                tables.put(word(alias) + " " + at, name(at));
            }
        }
        return at;
    }

    /** What stands before the columns that a SET assigns. None if any of them stands alone. */
    private Set<String> qualifiersOfAssigned(int set) {
        Set<String> qualifiers = new HashSet<>();
        int depth = 0;
        for (int at = set;
                keyword(set).equals("set")
                        && depth >= 0
                        && !keyword(at).isEmpty()
                        && !(depth == 0 && at > set && AFTER_TABLES.contains(keyword(at)));
                at++) {
            depth += keyword(at).equals("(") ? 1 : keyword(at).equals(")") ? -1 : 0;
            if (depth == 0 && (at == set || keyword(at).equals(","))) {
                qualifiers.add(name(at + 1).schema);
            }
        }
        return qualifiers.contains("") ? Set.of() : qualifiers;
    }

    /** The tables that go by these names, or all if that leaves any of the names in doubt. */
    private void pick(Map<String, Name> tables, Set<String> wanted, boolean deletes) {
        Function<String, List<Name>> goingBy = called -> {
            List<Name> aliased = tables.entrySet().stream()
                    .filter(table -> table.getKey().startsWith(called + " "))
                    .map(Map.Entry::getValue)
                    .toList();
            return Stream.concat(
                            aliased.stream(),
                            tables.values().stream()
                                    .filter(table -> table.name.equals(called)
                                            && (aliased.isEmpty() || !table.schema.isEmpty())))
                    .toList();
        };
        boolean sure = !wanted.isEmpty() && wanted.stream().map(goingBy).noneMatch(List::isEmpty);
        (sure ? wanted.stream().map(goingBy).flatMap(List::stream) : tables.values().stream())
                .forEach(table -> targets.add(new Target(table, deletes)));
    }
}
