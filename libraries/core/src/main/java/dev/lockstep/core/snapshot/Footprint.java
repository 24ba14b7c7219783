package dev.lockstep.core.snapshot;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Contents;
import dev.lockstep.core.database.Table;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a statement can change, as far as its words and the data dictionary tell. Whatever is not understood can change
 * everything.
 *
 * @param deletes whether it can take rows away
 */
public record Footprint(boolean writes, Set<String> tables, boolean deletes) {
    public static final Footprint NONE = new Footprint(false, Set.of(), false);

    private static final Pattern FIRST_WORD = Pattern.compile("(?s)(?:[\\s(]|/\\*(?![!m]).*?\\*/|--[^\\n]*+)*+(\\w*)");
    private static final Pattern WORD = Pattern.compile("[\\p{L}\\p{N}_$]++");
    private static final Pattern SECOND_STATEMENT = Pattern.compile(";\\s*+\\w");
    private static final Pattern NEXT_VALUE = Pattern.compile(
            "(?i)\\s*(select|values)\\s+(nextval\\s*\\([^()]*\\)|next\\s+value\\s+for\\s+\\S+)(\\s+as\\s+\\w+)?\\s*;?\\s*");
    private static final Pattern TARGET =
            Pattern.compile("\\b(?:from|update|into)\\s+(?:[^\\s.]+\\.)*[`\"]?([\\p{L}\\p{N}_$]+)");
    private static final Pattern BY_ORDER =
            Pattern.compile("\\b(\\w++)\\s*+(?=[<>]|between\\b)|[<>]=?\\s*+(?:\\w++\\.)?(\\w++)");
    private static final Set<String> WRITING = Set.of("insert", "update", "delete", "replace", "merge", "truncate");
    private static final Set<String> READING = Set.of(
            "select",
            "values",
            "show",
            "set",
            "reset",
            "use",
            "begin",
            "start",
            "commit",
            "end",
            "rollback",
            "savepoint",
            "release",
            "lock",
            "unlock",
            "listen",
            "notify");

    /** Whether a statement only takes the next value of a sequence. */
    public static boolean fetchesId(String sql) {
        return NEXT_VALUE.matcher(sql).matches();
    }

    /** The first word of a statement, in lower case. */
    public static String verb(String sql) {
        Matcher first = FIRST_WORD.matcher(sql.toLowerCase(Locale.ROOT));
        return first.lookingAt() ? first.group(1) : "";
    }

    /** The tables whose names stand in a statement. */
    public static List<Table> named(String sql, Contents contents) {
        Predicate<String> mentioned = mentions(sql);
        return contents.tables().stream()
                .filter(table -> mentioned.test(table.bareName()))
                .toList();
    }

    /** The tables that a plain statement reads from or writes to. A schema, a column or a sequence of that name is none. */
    public static List<Table> targets(String sql, Contents contents) {
        Set<String> names = TARGET.matcher(sql.toLowerCase(Locale.ROOT))
                .results()
                .map(match -> match.group(1))
                .collect(toSet());
        return contents.tables().stream()
                .filter(table -> names.contains(table.bareName()))
                .toList();
    }

    /** The columns that a statement asks to be greater or less than something. */
    public static Set<Table.Reference> comparedByOrder(String sql, Contents contents) {
        Set<String> names = BY_ORDER.matcher(sql.toLowerCase(Locale.ROOT).replaceAll("[`\"]|<=?>|->>?|!=", ""))
                .results()
                .flatMap(match -> Stream.of(match.group(1), match.group(2)))
                .filter(Objects::nonNull)
                .collect(toSet());
        return names.isEmpty()
                ? Set.of()
                : named(sql, contents).stream()
                        .flatMap(table -> table.columns().stream()
                                .filter(column -> names.contains(column.name().toLowerCase(Locale.ROOT)))
                                .map(column -> new Table.Reference(table.name(), column.name())))
                        .collect(toSet());
    }

    /** The stored routines that a statement calls. */
    public static List<String> routines(String sql, Contents contents) {
        return contents.routines().stream()
                .filter(mentions(sql))
                .filter(name -> Pattern.compile("(?i)" + Pattern.quote(name) + "[`\"]?\\s*\\(|\\bcall\\b")
                        .matcher(sql)
                        .find())
                .sorted()
                .toList();
    }

    static Footprint of(String sql, Contents contents) {
        Predicate<String> mentioned = mentions(sql);
        String verb = verb(sql);
        boolean compound = verb.equals("with")
                || SECOND_STATEMENT.matcher(sql).find()
                || sql.matches("(?is)\\s*set\\s+statement.*");
        boolean writes = WRITING.contains(verb) || (compound && WRITING.stream().anyMatch(mentioned));
        boolean understood = (WRITING.contains(verb) || READING.contains(verb) || verb.equals("with"))
                && contents.routines().stream().noneMatch(mentioned)
                && !(writes && contents.views().stream().anyMatch(mentioned));
        if (understood && !writes) {
            return NONE;
        }
        Set<String> reached = new HashSet<>();
        Deque<Table> open = new ArrayDeque<>(named(sql, contents));
        while (understood && !open.isEmpty()) {
            Table table = open.remove();
            if (reached.add(table.name())) {
                List<Table> children = contents.tables().stream()
                        .filter(child -> table.cascadesTo().contains(child.name()))
                        .toList();
                understood =
                        !table.opaque() && children.size() == table.cascadesTo().size();
                open.addAll(children);
            }
        }
        return understood
                ? new Footprint(true, reached, verb.equals("replace") || mentioned.test("delete"))
                : new Footprint(
                        true, contents.tables().stream().map(Table::name).collect(toSet()), false);
    }

    /** Strings and comments count too: a name too many only costs a read. */
    private static Predicate<String> mentions(String sql) {
        String text = sql.toLowerCase(Locale.ROOT);
        Set<String> words = WORD.matcher(text).results().map(MatchResult::group).collect(toSet());
        return name -> words.contains(name) || (!WORD.matcher(name).matches() && text.contains(name));
    }
}
