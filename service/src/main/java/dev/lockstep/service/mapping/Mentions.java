package dev.lockstep.service.mapping;

import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Setup;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.scenario.Step;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a scenario names.
 *
 * @param words all that can be the name of an entity
 * @param tables the tables in its SQL, less those that it makes itself
 */
public record Mentions(Set<String> words, Set<String> tables) {

    private static final String NAME = "((?:[\\w$]+\\.)*[`\"]?[\\w$]+)";
    private static final Pattern TABLE = Pattern.compile(
            "(?i)(?:\\b(?:from|join|into|update|table|truncate|references|using)\\s+|\\b(?:index|trigger)\\s[^;]*?\\bon\\s+)"
                    + NAME);
    private static final Pattern NEXT_TABLE = Pattern.compile("(?i)\\G[`\"]?(?:\\s+(?:as\\s+)?\\w+)?\\s*,\\s*" + NAME);
    private static final Pattern MADE =
            Pattern.compile("(?i)\\bcreate\\s+(?:\\w+\\s+)*?(?:table|view)\\s+(?:if\\s+not\\s+exists\\s+)?" + NAME);

    static Mentions in(Scenario scenario) {
        List<String> statements = Stream.concat(
                        Stream.of(
                                        scenario.schema(),
                                        scenario.given(),
                                        scenario.invariants().values())
                                .flatMap(Collection::stream)
                                .filter(Setup::isSql)
                                .map(Setup::subject),
                        scenario.steps().stream()
                                .filter(step -> step.verb().isSql())
                                .map(Step::subject))
                .toList();
        Set<String> words = new HashSet<>(scenario.mentions());
        Set<String> tables = new HashSet<>();
        Set<String> made = new HashSet<>();
        for (String sql : statements) {
            words.addAll(SqlText.placeholders(sql));
            tables.addAll(tablesIn(sql));
            MADE.matcher(sql).results().forEach(table -> made.add(plain(table.group(1))));
        }
        tables.removeAll(made);
        words.removeIf(word -> made.contains(Entities.plain(word))
                && scenario.steps().stream()
                        .noneMatch(step -> !step.verb().isSql()
                                && SqlText.words(step.subject()).contains(word)));
        return new Mentions(words, tables);
    }

    public static Set<String> tablesIn(String sql) {
        Set<String> tables = new HashSet<>();
        Matcher first = TABLE.matcher(sql);
        while (first.find()) {
            tables.add(plain(first.group(1)));

            Matcher next = NEXT_TABLE.matcher(sql).region(first.end(), sql.length());
            while (next.find()) {
                tables.add(plain(next.group(1)));
            }
        }
        return tables;
    }

    private static String plain(String table) {
        return Entities.plain(table.substring(table.lastIndexOf('.') + 1));
    }
}
