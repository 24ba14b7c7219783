package dev.lockstep.core.conflict;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.sql.SqlDescription;
import java.util.Set;

/** Tells from its words whether a statement can leave entries in an index that InnoDB purges later. It errs towards yes. */
public final class DeadEntries {

    private DeadEntries() {}

    /** Those of a deleted row, or the old one of an indexed column that has changed. */
    public static boolean leftBy(String text, SchemaModel schemaModel) {
        SqlDescription sql = SqlDescription.of(text);
        if (sql.verb().equals("select")) {
            return sql.hasAny(schemaModel.routines());
        }
        if (sql.verb().equals("replace") || sql.says("delete") || sql.hasAny(schemaModel.routines())) {
            return true;
        }
        Set<String> assigned = sql.clauses().assigned();
        return schemaModel.relations().stream()
                .filter(table -> sql.words().contains(table.name()))
                .anyMatch(table -> table.triggers()
                        || (!assigned.isEmpty()
                                && (table.derives() || table.indexed().stream().anyMatch(assigned::contains))));
    }
}
