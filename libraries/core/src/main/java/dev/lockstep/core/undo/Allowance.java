package dev.lockstep.core.undo;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.WriteTargets;
import java.util.Collections;
import java.util.List;
import java.util.Set;

/** How many rows of a table the race's statements can have added, taken away and changed, by the counts that they gave. */
record Allowance(long added, long deleted, long changed) {
    static final Allowance NONE = new Allowance(0, 0, 0);

    /** More than any table has. */
    static final long ANY = Integer.MAX_VALUE;

    static final Allowance ALL = new Allowance(ANY, ANY, ANY);

    /** That of a statement which says that it changed this many rows. */
    static Allowance of(SqlDescription sql, Table table, Reach reach, long rows) {
        if (!Set.of("insert", "update", "delete", "replace", "merge").contains(sql.verb())
                || sql.mayBeSeveral()
                || reach.throughCode()) {
            return ALL;
        }
        List<WriteTargets.Target> targets = List.copyOf(WriteTargets.in(sql));
        boolean direct = targets.isEmpty()
                || targets.stream().anyMatch(target -> target.table().name().equals(table.bareName()));
        boolean inserts = sql.verb().equals("insert") && !sql.mayName("update");
        Set<String> assigned = sql.clauses().assigned();
        boolean keepsKeys = sql.verb().equals("update")
                && reach.written().stream()
                        .allMatch(each -> !each.key().isEmpty()
                                && each.uniques().stream().allMatch(unique -> Collections.disjoint(unique, assigned)));
        if (!inserts
                && !keepsKeys
                && reach.written().stream()
                        .anyMatch(parent -> parent.cascadesTo().contains(table.name()))) {
            return ALL;
        }
        if (!direct) {
            return NONE;
        }
        return inserts
                ? new Allowance(rows, 0, 0)
                : keepsKeys
                        ? new Allowance(0, 0, rows)
                        : sql.verb().equals("delete") ? new Allowance(0, rows, 0) : new Allowance(rows, rows, rows);
    }

    Allowance plus(Allowance other) {
        return new Allowance(added + other.added, deleted + other.deleted, changed + other.changed);
    }

    /** A row that was deleted and inserted again looks changed. */
    long changedAtMost() {
        return changed + Math.min(added, deleted);
    }
}
