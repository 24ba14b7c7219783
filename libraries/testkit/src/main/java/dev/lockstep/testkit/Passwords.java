package dev.lockstep.testkit;

import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.home.Secrets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Keeps passwords out of reports: those of the connections, and those in the application's own data. */
final class Passwords {
    private static final String HIDDEN = "***";
    private static final Pattern NAME = Pattern.compile("(?i)passw|pwd|secret|identified\\s+by");
    private static final Pattern STRING = Pattern.compile("'(?:[^']|'')*+'");
    private static final Pattern DISGUISE = Pattern.compile("\\*\\*\\*\\d[0-9a-f]{16}");
    private static final String SALT = Secrets.randomHex(16);

    private final List<Pattern> known = new ArrayList<>();

    /** A password that is also the name of the user or the database is no secret, and hiding it would garble the SQL. */
    void add(String password, String... publicNames) {
        if (!password.isEmpty() && !List.of(publicNames).contains(password)) {
            known.add(Pattern.compile(
                    password.length() < 8 ? "\\b" + Pattern.quote(password) + "\\b" : Pattern.quote(password)));
        }
    }

    static boolean isSecret(String column) {
        return NAME.matcher(column).find();
    }

    String hide(String text) {
        String hidden = DISGUISE.matcher(Secrets.redact(text)).replaceAll(HIDDEN);
        for (Pattern password : known) {
            hidden = password.matcher(hidden).replaceAll(HIDDEN);
        }
        return hidden;
    }

    /** For a column or property that holds passwords: a stand-in that compares as the value does, and that {@link #hide} hides. */
    static @Nullable Object disguised(String name, @Nullable Object value) {
        return value instanceof String text && NAME.matcher(name).find()
                ? HIDDEN + "0" + Secrets.fingerprint(SALT + text)
                : value;
    }

    /** A statement with its values, less all strings if it writes or looks for a password. */
    static String text(SentStatement statement) {
        String sql = statement.sql();
        String relevant = Footprint.verb(sql).equals("select") ? sql.replaceFirst("(?is)^.*?\\bfrom\\b", "") : sql;
        return NAME.matcher(relevant).find()
                ? STRING.matcher(statement.text()).replaceAll("'" + HIDDEN + "'")
                : statement.text();
    }
}
