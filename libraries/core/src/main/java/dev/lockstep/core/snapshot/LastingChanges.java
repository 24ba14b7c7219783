package dev.lockstep.core.snapshot;

import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Tells whether a text of SQL changes something other than rows, which no journal notes. */
final class LastingChanges {
    private static final Set<String> OBJECT_WRITES =
            Set.of("lo_unlink", "lo_put", "lowrite", "lo_truncate", "lo_truncate64", "lo_manage");
    private static final Set<String> DEFINING = Set.of("create", "alter", "drop", "rename");

    /** What a statement can follow, in a text or in the body of a routine. */
    private static final Set<String> BEFORE_A_STATEMENT =
            Set.of(";", "begin", "atomic", "then", "else", "loop", "do", "repeat");

    private LastingChanges() {}

    /** What it writes to, in words. */
    static Optional<String> in(SqlDescription sql, TableStore store) {
        if (sql.says("refresh materialized view")) {
            return Optional.of("a materialized view");
        }
        if (sql.hasAny(OBJECT_WRITES)) {
            return Optional.of("a large object");
        }
        List<Token> tokens = sql.tokens();
        for (int i = 0; i < tokens.size(); i++) {
            if (DEFINING.stream().anyMatch(tokens.get(i)::is)
                    && (i == 0 || BEFORE_A_STATEMENT.contains(tokens.get(i - 1).word()))
                    && lasts(
                            tokens.subList(i, tokens.size()).stream()
                                    .takeWhile(token -> !token.is(";"))
                                    .map(Token::word)
                                    .toList(),
                            store)) {
                return Optional.of("the schema");
            }
        }
        return Optional.empty();
    }

    /** A temporary table is not among the known ones, and making one that is there changes nothing. */
    private static boolean lasts(List<String> words, TableStore store) {
        String start = String.join(" ", words.subList(0, Math.min(6, words.size()))) + " ";
        if (start.matches("\\w+ (or replace |global |local )?(temp|temporary|prepare) .*")) {
            return false;
        }
        boolean namesKnown = store.tables().stream().anyMatch(table -> words.contains(table.bareName()))
                || store.views().stream().anyMatch(words::contains);
        if (start.startsWith("create table if not exists ")) {
            List<String> name = words.stream()
                    .skip(5)
                    .takeWhile(word -> !Set.of("(", "as", "like", "select").contains(word))
                    .toList();
            return store.tables().stream().noneMatch(table -> name.contains(table.bareName()));
        }
        return !start.matches("((drop|alter) table|create (unique )?index) .*")
                || (namesKnown && !start.matches("create .* if not exists .*"));
    }
}
