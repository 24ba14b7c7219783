package dev.lockstep.core.sql;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Tells which column each string of a statement is written to or compared with, where that is plain. */
public final class ValueColumns {
    private static final Set<String> COMPARING = Set.of("=", "<>", "!=", "<", "<=", ">", ">=", "like", "ilike");

    private ValueColumns() {}

    /** The columns are those of the table, for an insert that names none. */
    public static Map<Token, String> in(SqlDescription sql, List<String> columns) {
        List<Token> tokens = sql.tokens();
        Map<Token, String> owners = new HashMap<>();
        List<String> listed = new ArrayList<>();
        boolean inserts = sql.verb().equals("insert") || sql.verb().equals("replace");
        boolean inValues = false;
        int depth = 0;
        int position = 0;
        for (int i = 0; i < tokens.size(); i++) {
            Token token = tokens.get(i);
            depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
            if (depth == 0 && token.isName()) {
                inValues = inserts && (token.is("values") || token.is("value"));
                inserts &= !inValues && !token.is("select");
            } else if (inserts && depth == 1 && token.isName()) {
                listed.add(token.word());
            }
            position = depth == 0 ? 0 : position + (depth == 1 && token.is(",") ? 1 : 0);
            List<String> names = listed.isEmpty() ? columns : listed;
            if (token.kind() == Token.Kind.STRING && inValues && position < names.size()) {
                owners.put(token, names.get(position));
            } else if (token.kind() == Token.Kind.STRING
                    && i > 1
                    && COMPARING.contains(tokens.get(i - 1).word())
                    && tokens.get(i - 2).isName()) {
                owners.put(token, tokens.get(i - 2).word());
            }
        }
        return owners;
    }
}
