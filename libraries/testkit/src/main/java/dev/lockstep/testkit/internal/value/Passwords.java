package dev.lockstep.testkit.internal.value;

import dev.lockstep.core.compare.Value;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import dev.lockstep.core.sql.ValueColumns;
import dev.lockstep.home.Secrets;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Keeps passwords, tokens, cookies and keys out of reports: those of the connections, and those in the application's own data. */
public final class Passwords {
    private static final String HIDDEN = "***";
    private static final Pattern NAME = Pattern.compile(
            "(?i)passw|pwd|secret|token(?!_?type)|cookie|authorization|credential|jwt|session_?id|(api|access|private|signing|encryption|licen[sc]e)[_ -]?key|identified\\s+by");

    /** What is a secret by its form. It can have been cut short. */
    private static final Pattern FORM = Pattern.compile(
            "(?<=\\b(?:Bearer|Basic) )[\\w.~+/=-]{8,}+|\\beyJ[\\w.-]{8,}+|(?<=(?i:cookie: |sessionid=))[^\\n'\"]++|(?<=PRIVATE KEY-----)[^-'\"]++");

    private static final Pattern JSON_FIELD = Pattern.compile("(\"[\\w -]{1,60}\" ?: ?\")(?:[^\"\\\\]|\\\\.)*+");

    /** As in a column that says when a token expires. */
    private static final Pattern DATE = Pattern.compile("\\d{4}-\\d\\d-\\d\\d([T ][\\d:.+Z-]++)?");

    /** A shorter value would garble the rest of a report, and a longer one is known by this much of its beginning. */
    private static final int SHORTEST = 8;

    private static final int BEGINNING = 16;
    private static final int MOST_REMEMBERED = 20_000;

    private final List<Pattern> known = new CopyOnWriteArrayList<>();
    private final Set<String> met = new LinkedHashSet<>();
    private volatile Function<String, List<String>> columnsOf = table -> List.of();

    /** A password that is also the name of the user or the database is no secret, and hiding it would garble the SQL. */
    public void add(String password, String... publicNames) {
        if (!password.isEmpty() && !List.of(publicNames).contains(password)) {
            known.add(Pattern.compile(
                    password.length() < SHORTEST ? "\\b" + Pattern.quote(password) + "\\b" : Pattern.quote(password)));
        }
    }

    /** The columns of a table by its lower-case name, for an insert that names none. */
    public void knowColumns(Function<String, List<String>> columns) {
        columnsOf = columns;
    }

    public static boolean isSecret(String column) {
        return NAME.matcher(column).find();
    }

    public synchronized String hide(String text) {
        String hidden = FORM.matcher(inJson(Secrets.redact(text))).replaceAll(HIDDEN);
        for (Pattern password : known) {
            hidden = password.matcher(hidden).replaceAll(HIDDEN);
        }
        for (String secret : met) {
            String beginning = secret.substring(0, Math.min(BEGINNING, secret.length()));
            if (hidden.contains(beginning)) {
                hidden = hidden.replace(secret, HIDDEN).replaceAll(Pattern.quote(beginning) + "[^\\s'\",]*+", HIDDEN);
            }
        }
        return hidden;
    }

    /** The value of a column or a property, marked if it is not to be shown. Its texts are then hidden wherever else they stand. */
    public Value marked(String name, Value value) {
        return isSecret(name) ? secret(value) : value;
    }

    public Map<String, Value> marked(Map<String, Value> row) {
        Map<String, Value> marked = new LinkedHashMap<>(row);
        marked.replaceAll(this::marked);
        return marked;
    }

    private Value secret(Value value) {
        if (value instanceof Value.Scalar scalar
                && scalar.plain() instanceof String text
                && !DATE.matcher(text).matches()) {
            remember(text);
            return new Value.Scalar(text, true);
        } else if (value instanceof Value.Fields fields) {
            Map<String, Value> marked = new LinkedHashMap<>(fields.byName());
            marked.replaceAll((name, field) -> secret(field));
            return new Value.Fields(fields.type(), marked);
        } else if (value instanceof Value.Unordered set) {
            return new Value.Unordered(set.values().stream().map(this::secret).toList());
        }
        return value instanceof Value.Sequence list
                ? new Value.Sequence(list.values().stream().map(this::secret).toList())
                : value;
    }

    private synchronized void remember(String secret) {
        if (secret.length() >= SHORTEST) {
            met.remove(secret);
            met.add(secret);
        }
        if (met.size() > MOST_REMEMBERED) {
            met.remove(met.iterator().next());
        }
    }

    /** A statement with its values. Where secrets are in play, a string shows only if it is known to belong to another column. */
    public String text(SentStatement statement) {
        SqlDescription sql = statement.description();
        String text = statement.text();
        List<String> columns = sql.clauses().tables().stream()
                .limit(1)
                .flatMap(table -> columnsOf.apply(table.name()).stream())
                .toList();
        boolean inPlay = isSecret(sql.verb().equals("select") ? sql.clauses().from("from") : sql.text())
                || (sql.verb().equals("insert") && columns.stream().anyMatch(Passwords::isSecret));
        SqlDescription filled = SqlDescription.of(text);
        if (inPlay && filled.ambiguous()) {
            // Where it is not sure what is a string, all from the first quote on may be.
            return text.replaceFirst("(?s)['$].*", "'" + HIDDEN + "'");
        }
        Map<Token, String> owners = inPlay ? ValueColumns.in(filled, columns) : Map.of();
        return filled.replacing(token -> token.kind() != Token.Kind.STRING
                ? token.text()
                : inPlay && isSecret(owners.getOrDefault(token, "secret")) ? "'" + HIDDEN + "'" : token.text());
    }

    /** A text in which JSON can stand, less the strings of its secret fields. */
    private static String inJson(String text) {
        return JSON_FIELD
                .matcher(text)
                .replaceAll(field ->
                        Matcher.quoteReplacement(isSecret(field.group(1)) ? field.group(1) + HIDDEN : field.group()));
    }
}
