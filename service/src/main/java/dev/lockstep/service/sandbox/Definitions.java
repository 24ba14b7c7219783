package dev.lockstep.service.sandbox;

import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.scenario.SqlText;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * What a scenario's {@code schema} leaves in a sandbox.
 *
 * @param reusable whether emptying the tables brings back all that it made
 * @param plainTables whether it made only tables and indexes of its own
 */
record Definitions(List<String> statements, boolean reusable, boolean plainTables) {
    static final Definitions NONE = new Definitions(List.of(), true, true);

    private static final Pattern TABLE_OR_INDEX = Pattern.compile("(?is)\\s*create\\s+(table|(unique\\s+)?index)\\s.*");
    private static final Pattern DEFINITION =
            Pattern.compile("(?is)\\s*(create|alter|comment)\\s(?!\\s*(temp|sequence|materialized|event)).*");

    /** Rows, counters and history that TRUNCATE would lose, or refuse to. */
    private static final Pattern STATE =
            Pattern.compile("(?i)\\bas\\s+(values|table)\\b|auto_increment\\s*=?\\s*\\d|system\\s+versioning");

    static Definitions of(List<String> statements, Set<String> entityTables) {
        boolean reusable = true;
        boolean plain = true;
        for (String statement : statements) {
            String code = SqlText.code(statement);
            Set<String> words = SqlDescription.of(statement).words();
            boolean table = TABLE_OR_INDEX.matcher(code).matches();
            reusable &= DEFINITION.matcher(code).matches()
                    && !STATE.matcher(code).find()
                    && !(table && words.contains("select"));
            plain &= table
                    && Collections.disjoint(words, entityTables)
                    && !code.contains(";")
                    && !words.contains("partition");
        }
        return new Definitions(statements, reusable, reusable && plain);
    }
}
