package dev.lockstep.service.mapping;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.sql.Clauses;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Setup;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.scenario.Step;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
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
            MADE.matcher(SqlDescription.of(sql).without(Token.Kind.COMMENT))
                    .results()
                    .forEach(table -> made.add(plain(table.group(1))));
        }
        tables.removeAll(made);
        words.removeIf(word -> made.contains(Entities.plain(word))
                && scenario.steps().stream()
                        .noneMatch(step -> !step.verb().isSql()
                                && SqlText.words(step.subject()).contains(word)));
        return new Mentions(words, tables);
    }

    /** Its strings count too, since the body of a function is one. */
    public static Set<String> tablesIn(String text) {
        SqlDescription sql = SqlDescription.of(text);
        return Stream.concat(
                        Stream.of(sql),
                        sql.tokens().stream()
                                .filter(token -> token.kind() == Token.Kind.STRING)
                                .map(body -> SqlDescription.of(body.content())))
                .flatMap(code -> code.clauses().tables().stream())
                .map(Clauses.TableName::name)
                .collect(toSet());
    }

    private static String plain(String table) {
        return Entities.plain(table.substring(table.lastIndexOf('.') + 1));
    }
}
