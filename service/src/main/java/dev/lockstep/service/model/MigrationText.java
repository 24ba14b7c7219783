package dev.lockstep.service.model;

import dev.lockstep.core.database.Dialect;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Keeps migrations inside a sandbox. They are written for one schema of the application's, which they may name, choose or
 * create; on the user's own server that schema is there, with real rows in it.
 */
final class MigrationText {

    private static final String NAME = "[`\"]?([\\w$-]+)[`\"]?";
    private static final String START = "(?im)(?:^|(?<=;))[ \\t]*";

    private static final Pattern OUTSIDE = Pattern.compile(
            START
                    + "(?:use\\s+\\S+|(?:create|drop|alter|comment\\s+on)\\s+(?:schema|database|user|role)\\s[^;]*|(?:drop|alter|comment\\s+on)\\s+extension\\s[^;]*"
                    + "|alter\\s+(?:system|default\\s+privileges)\\s[^;]*|(?:grant|revoke)\\s[^;]*|alter\\s[^;]*(?<!\\bcolumn|\\brename|\\s)\\s+(?:owner\\s+to|set\\s+schema)\\s[^;]*|flush\\s+privileges"
                    + "|set\\s+(?:(?:session|local)\\s+)?(?:search_path\\b|(?:schema|global|role)\\b(?!\\s*=))[^;]*|select\\s[^;]*set_config\\s*\\(\\s*'search_path'[^;]*)\\s*(?:;|\\z)");

    /** Only at the start of a statement, since an UPDATE can set a column of such a name on a line of its own. */
    private static final Pattern ROLE =
            Pattern.compile("(?i)(?:\\A|(?<=;))\\s*+set\\s+(?:(?:session|local)\\s+)?role\\s*=[^;]*(?:;|\\z)");

    /** What only a dump tool's own client understands, and the account that a dumped trigger or view belongs to. */
    private static final Pattern OF_A_DUMP = Pattern.compile(
            "(?im)^\\\\(?:(?:un)?restrict|connect|c) .*$|\\bdefiner *= *[`'\"]?[\\w.-]+[`'\"]?@[`'\"]?[\\w.%:-]+[`'\"]?");

    private static final Pattern EXTENSION =
            Pattern.compile(START + "create\\s+extension\\s+(?:if\\s+not\\s+exists\\s+)?(\\S+?)(?:\\s[^;]*)?;");

    private static final Pattern SCHEMA = Pattern.compile(
            "(?i)(?:\\b(?:table|tables|view|sequence|type|domain|function|procedure|trigger|index|references|truncate|call)"
                    + "(?:\\s+(?:if\\s+not\\s+exists|if\\s+exists|only))*|\\b(?:insert(?:\\s+ignore)?|replace|merge)\\s+into|\\bdelete\\s+from(?:\\s+only)?|(?:^|;)\\s*update(?:\\s+only)?"
                    + "|\\b(?:index|trigger)\\s[^;]*?\\bon(?:\\s+only)?)\\s+" + NAME + "\\s*\\.",
            Pattern.MULTILINE);

    /** The schemas that they name. */
    final Set<String> schemas = new TreeSet<>();

    private boolean anyLeftOut;

    MigrationText(Collection<String> scripts) {
        for (String script : scripts) {
            for (String code : readings(script)) {
                SCHEMA.matcher(code)
                        .results()
                        .forEach(schema -> schemas.add(schema.group(1).toLowerCase(Locale.ROOT)));
                schemas.addAll(
                        Pattern.compile("(?i)\\bpublic\"?\\.").matcher(code).find() ? Set.of("public") : Set.of());
                anyLeftOut |= OUTSIDE.matcher(code).find() || ROLE.matcher(code).find();
            }
        }
        schemas.removeAll(Set.of("pg_catalog", "information_schema", "new", "old"));
    }

    /** What a server can take for code, each character in its place. Strings are among it, since a body of code is one. */
    private static List<String> readings(String script) {
        SqlDescription sql = SqlDescription.of(script);
        String code = sql.replacing(token ->
                token.text().startsWith("/*") || token.kind() == Token.Kind.COMMENT ? token.blank() : token.text());
        return sql.ambiguous() ? List.of(code, script) : List.of(code);
    }

    boolean anyLeftOut() {
        return anyLeftOut;
    }

    /** Each line stays where it is, so that an error names the right one. */
    String confine(String script) {
        StringBuilder kept = new StringBuilder(script);
        for (String code : readings(script)) {
            Stream.of(OUTSIDE, ROLE)
                    .flatMap(leftOut -> leftOut.matcher(code).results())
                    .flatMapToInt(statement -> IntStream.range(statement.start(), statement.end()))
                    .filter(i -> script.charAt(i) != '\n')
                    .forEach(i -> kept.setCharAt(i, ' '));
        }
        String text = OF_A_DUMP.matcher(kept).replaceAll("");
        // Given rows bring their own ids.
        text = text.replaceAll("(?i)\\b(generated\\s+)always(\\s+as\\s+identity)", "$1by default$2");
        text = EXTENSION
                .matcher(text)
                .replaceAll(statement -> Matcher.quoteReplacement("create schema if not exists " + Dialect.EXTENSIONS
                        + "; create extension if not exists " + statement.group(1) + " schema " + Dialect.EXTENSIONS
                        + ";" + statement.group().replaceAll("[^\\n]", "")));
        text = text.replaceAll("[`\"]?\\$\\{[\\w:.]+}[`\"]?\\.", "");
        for (String schema : schemas) {
            text = text.replaceAll(
                    "(?i)(?<![\\w$.@-])[`\"]?" + Pattern.quote(schema) + "[`\"]?\\s*\\.(?=\\s*[`\"\\w])", "");
        }
        return text;
    }
}
