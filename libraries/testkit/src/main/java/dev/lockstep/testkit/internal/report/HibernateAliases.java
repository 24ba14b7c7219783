package dev.lockstep.testkit.internal.report;

import dev.lockstep.core.sql.Clauses;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Takes the aliases that Hibernate gives its tables out of a statement, for a reader. */
final class HibernateAliases {
    private static final Pattern ALIAS = Pattern.compile("[a-z]+\\d+_\\d+");

    private HibernateAliases() {}

    /** With one table a column needs no qualifier, and with several it gets its table's name. A table that stands twice keeps its aliases. */
    static String dropFrom(String statement) {
        SqlDescription sql = SqlDescription.of(statement);
        List<Token> tokens = sql.tokens();
        Map<String, String> tables = new HashMap<>();
        Set<Token> dropped = new HashSet<>();
        for (int i = 1; i < tokens.size(); i++) {
            Token token = tokens.get(i);
            boolean qualifies = i + 1 < tokens.size() && tokens.get(i + 1).is(".");
            if (token.kind() == Token.Kind.WORD
                    && ALIAS.matcher(token.text()).matches()
                    && !qualifies
                    && tokens.get(i - 1).isName()
                    && sql.clauses().tables().stream()
                                    .map(Clauses.TableName::name)
                                    .filter(tokens.get(i - 1).word()::equals)
                                    .count()
                            == 1) {
                tables.put(token.text(), tokens.get(i - 1).text());
                dropped.add(token);
            }
        }
        boolean alone = sql.clauses().tables().stream()
                        .filter(table -> !table.name().matches("of|skip|nowait"))
                        .count()
                == 1;
        for (int i = 0; alone && i + 1 < tokens.size(); i++) {
            if (tables.containsKey(tokens.get(i).text()) && tokens.get(i + 1).is(".")) {
                dropped.addAll(tokens.subList(i, i + 2));
            }
        }
        return tables.isEmpty()
                ? statement
                : sql.replacing(token -> dropped.contains(token) ? "" : tables.getOrDefault(token.text(), token.text()))
                        .replaceAll(" {2,}", " ")
                        .strip();
    }
}
