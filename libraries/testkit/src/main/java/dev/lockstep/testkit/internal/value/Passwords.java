package dev.lockstep.testkit.internal.value;

import dev.lockstep.core.compare.Value;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import dev.lockstep.home.Secrets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Keeps passwords out of reports: those of the connections, and those in the application's own data. */
public final class Passwords {
    private static final String HIDDEN = "***";
    private static final Pattern NAME = Pattern.compile("(?i)passw|pwd|secret|identified\\s+by");
    private static final Pattern DISGUISE = Pattern.compile("\\*\\*\\*\\d[0-9a-f]{16}");
    private static final String SALT = Secrets.randomHex(16);

    private final List<Pattern> known = new ArrayList<>();

    /** A password that is also the name of the user or the database is no secret, and hiding it would garble the SQL. */
    public void add(String password, String... publicNames) {
        if (!password.isEmpty() && !List.of(publicNames).contains(password)) {
            known.add(Pattern.compile(
                    password.length() < 8 ? "\\b" + Pattern.quote(password) + "\\b" : Pattern.quote(password)));
        }
    }

    public static boolean isSecret(String column) {
        return NAME.matcher(column).find();
    }

    public String hide(String text) {
        String hidden = DISGUISE.matcher(Secrets.redact(text)).replaceAll(HIDDEN);
        for (Pattern password : known) {
            hidden = password.matcher(hidden).replaceAll(HIDDEN);
        }
        return hidden;
    }

    /** For a column or property that holds passwords: a stand-in that compares as the value does, and that {@link #hide} hides. */
    public static Value disguised(String name, Value value) {
        return value instanceof Value.Scalar scalar && scalar.plain() instanceof String text && isSecret(name)
                ? Value.of(HIDDEN + "0" + Secrets.fingerprint(SALT + text))
                : value;
    }

    /** A statement with its values, less all strings if it writes or looks for a password. */
    public static String text(SentStatement statement) {
        SqlDescription sql = statement.description();
        String text = statement.text();
        if (!isSecret(sql.verb().equals("select") ? sql.clauses().from("from") : sql.text())) {
            return text;
        }
        // Where it is not sure what is a string, all from the first quote on may be.
        return sql.ambiguous()
                ? text.replaceFirst("(?s)['$].*", "'" + HIDDEN + "'")
                : SqlDescription.of(text)
                        .replacing(token -> token.kind() == Token.Kind.STRING ? "'" + HIDDEN + "'" : token.text());
    }
}
