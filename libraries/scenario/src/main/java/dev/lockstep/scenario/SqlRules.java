package dev.lockstep.scenario;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.settings.InputException;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** The statements that a scenario cannot hold, because a verdict on them would be false. */
final class SqlRules {
    private static final Pattern TRANSACTION_CONTROL = Pattern.compile(
            "(commit|end|abort|rollback(?! (work |transaction )?to )|begin(?! not atomic)|start transaction|xa|prepare transaction"
                    + "|set (\\w+ )?([\\w.]+\\.)?autocommit) .*");
    private static final Pattern ACCOUNT_CHANGE = Pattern.compile("(set password|alter (user|role)) .*");

    private SqlRules() {}

    static String forSetup(String sql) {
        String statement = SqlText.trimmed(sql);
        List<String> words = SqlText.words(statement);
        String opening = words.stream().limit(4).collect(joining(" ", "", " ")).toLowerCase(Locale.ROOT);
        if (words.isEmpty()) {
            throw new InputException("the statement is empty");
        }
        if (TRANSACTION_CONTROL.matcher(opening).matches()) {
            throw new InputException(
                    "Lockstep begins and ends transactions itself, through JTA: use the steps commit and rollback");
        }
        if (ACCOUNT_CHANGE.matcher(opening).matches()) {
            throw new InputException("a scenario cannot change accounts");
        }
        return statement;
    }

    static String forStep(String sql) {
        String statement = forSetup(sql);
        // With a backslash, the products disagree on where a string ends; then the server has the last word.
        if (SqlDescription.of(statement).says(";") && !statement.contains("\\")) {
            throw new InputException("a step holds one statement: make a step of each");
        }
        return statement;
    }

    static String forInvariant(String sql) {
        String statement = forStep(sql);
        if (!SqlText.words(statement).get(0).matches("(?i)select|with")) {
            throw new InputException(
                    "an invariant is a select that gives true, as in `select count(*) <= 1 from booking`");
        }
        return statement;
    }
}
