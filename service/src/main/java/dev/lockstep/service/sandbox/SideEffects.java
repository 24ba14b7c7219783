package dev.lockstep.service.sandbox;

import dev.lockstep.core.sql.SqlDescription;
import java.util.Set;

/**
 * What a statement can have left behind, as far as its words tell. Whatever is not recognised counts as the worst case.
 *
 * @param words all its words, in lower case and unqualified
 * @param assigned the columns that it updates
 * @param touchesSession whether it can have changed its connection: a variable, a named lock, a temporary table
 */
record SideEffects(Effect effect, Set<String> words, Set<String> assigned, boolean touchesSession) {
    enum Effect {
        NONE,
        /** Changes or deletes rows that are there. */
        CHANGES_ROWS,
        ADDS_ROWS,
        ANYTHING
    }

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

    static SideEffects of(String text, Set<String> tables) {
        SqlDescription sql = SqlDescription.of(text);
        String first = sql.verb();
        boolean legible = !sql.ambiguous() && !sql.says(";");
        boolean data = legible
                && DATA_STATEMENTS.contains(first)
                && !(first.equals("select") && sql.says("into") && !sql.says("@"));
        boolean harmless =
                sql.clauses().calls().allMatch(call -> HARMLESS_CALLS.contains(call) || tables.contains(call));
        Effect effect;
        if (!data) {
            effect = legible && SESSION_STATEMENTS.contains(first) && !sql.says("for") ? Effect.NONE : Effect.ANYTHING;
        } else {
            effect = switch (first) {
                case "select", "values" -> Effect.NONE;
                case "update", "delete" -> Effect.CHANGES_ROWS;
                default -> Effect.ADDS_ROWS;
            };
        }
        return new SideEffects(effect, sql.words(), sql.clauses().assigned(), !data || !harmless || sql.says("@"));
    }
}
