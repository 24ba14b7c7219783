package dev.lockstep.service.sandbox;

import dev.lockstep.scenario.SqlText;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * What a statement can have left behind, as far as its words tell. Whatever is not recognised counts as the worst case.
 *
 * @param words all its words, in lower case and unqualified
 * @param assigned the words of an UPDATE's SET clause
 * @param touchesSession whether it can have changed its connection: a variable, a named lock, a temporary table
 */
record StatementFacts(Effect effect, Set<String> words, Set<String> assigned, boolean touchesSession) {
    enum Effect {
        NONE,
        /** Changes or deletes rows that are there. */
        CHANGES_ROWS,
        ADDS_ROWS,
        ANYTHING
    }

    private static final Pattern CALL = Pattern.compile("(\\w++)[`\"]?\\s*+\\(");
    private static final Set<String> DATA_STATEMENTS =
            Set.of("select", "insert", "update", "delete", "replace", "with", "values", "merge");
    private static final Set<String> SESSION_STATEMENTS =
            Set.of("set", "show", "use", "savepoint", "release", "rollback", "lock", "unlock");

    /** Keywords and functions that can stand before a parenthesis and keep no state. */
    private static final Set<String> HARMLESS_CALLS =
            Set.of(("select from where and or not in exists values value as on using join"
                            + " by set when then else case over filter any all some union key conflict lateral between like is distinct"
                            + " count sum min max avg coalesce nullif cast abs mod round floor ceil least greatest lower upper length"
                            + " concat trim substring now current_timestamp localtimestamp row_number")
                    .split(" ", -1));

    static StatementFacts of(String sql, Set<String> tables) {
        String code = SqlText.code(sql).toLowerCase(Locale.ROOT);
        List<String> words = SqlText.words(code).stream()
                .map(word -> word.substring(word.lastIndexOf('.') + 1))
                .toList();
        String first = words.isEmpty() ? "" : words.get(0);
        // With a backslash or a hash, the products disagree on where strings and comments end.
        boolean legible = !sql.contains("\\") && !code.contains("#") && !code.contains(";") && !code.contains("/*");
        boolean data = legible
                && DATA_STATEMENTS.contains(first)
                && !(first.equals("select") && words.contains("into") && !code.contains("@"));
        boolean harmless = CALL.matcher(code)
                .results()
                .allMatch(call -> HARMLESS_CALLS.contains(call.group(1)) || tables.contains(call.group(1)));
        Effect effect;
        if (!data) {
            effect = legible && SESSION_STATEMENTS.contains(first) && !words.contains("for")
                    ? Effect.NONE
                    : Effect.ANYTHING;
        } else {
            effect = switch (first) {
                case "select", "values" -> Effect.NONE;
                case "update", "delete" -> Effect.CHANGES_ROWS;
                default -> Effect.ADDS_ROWS;
            };
        }
        int end = words.lastIndexOf("where") > words.indexOf("set") ? words.lastIndexOf("where") : words.size();
        List<String> assigned =
                first.equals("update") ? words.subList(Math.max(0, words.indexOf("set")), end) : List.of();
        return new StatementFacts(
                effect, Set.copyOf(words), Set.copyOf(assigned), !data || !harmless || code.contains("@"));
    }
}
