package dev.lockstep.core.snapshot;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.sql.Clauses;
import dev.lockstep.core.sql.SqlDescription;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * What a statement can change, as far as its words and the data dictionary tell. Whatever is not understood can change
 * everything.
 */
public record Footprint(boolean writes, Set<String> tables) {
    public static final Footprint NONE = new Footprint(false, Set.of());

    private static final Set<String> WRITING = Set.of("insert", "update", "delete", "replace", "merge", "truncate");
    private static final Set<String> READING = Set.of(
            "select values show set reset use begin start commit end rollback savepoint release lock unlock listen notify"
                    .split(" "));

    /** The tables whose names stand in a statement. Strings and comments count too: a name too many only costs a read. */
    public static List<Table> named(SqlDescription sql, TableStore store) {
        return store.tables().stream()
                .filter(table -> sql.mayName(table.bareName()))
                .toList();
    }

    /** The tables that a plain statement reads from or writes to. A schema, a column or a sequence of that name is none. */
    public static List<Table> targets(SqlDescription sql, TableStore store) {
        Set<String> names =
                sql.clauses().tables().stream().map(Clauses.TableName::name).collect(toSet());
        return store.tables().stream()
                .filter(table -> names.contains(table.bareName()))
                .toList();
    }

    /** The columns that a statement asks to be greater or less than something. */
    public static Set<Table.Reference> comparedByOrder(SqlDescription sql, TableStore store) {
        Set<String> names = sql.clauses().comparedByOrder();
        return names.isEmpty()
                ? Set.of()
                : named(sql, store).stream()
                        .flatMap(table -> table.columns().stream()
                                .filter(column -> names.contains(column.name().toLowerCase(Locale.ROOT)))
                                .map(column -> new Table.Reference(table.name(), column.name())))
                        .collect(toSet());
    }

    /** The stored routines that a statement calls. */
    public static List<String> routines(SqlDescription sql, TableStore store) {
        return store.routines().stream().filter(sql::mayCall).sorted().toList();
    }

    static Footprint of(SqlDescription sql, TableStore store) {
        String verb = sql.verb();
        boolean compound = verb.equals("with") || sql.mayBeSeveral() || sql.says("set statement");
        boolean writes = WRITING.contains(verb) || (compound && WRITING.stream().anyMatch(sql::mayName));
        boolean understood = (WRITING.contains(verb) || READING.contains(verb) || verb.equals("with"))
                && store.routines().stream().noneMatch(sql::mayName)
                && !(writes && store.views().stream().anyMatch(sql::mayName));
        if (understood && !writes) {
            return NONE;
        }
        Set<String> reached = new HashSet<>();
        Deque<Table> open = new ArrayDeque<>(named(sql, store));
        while (understood && !open.isEmpty()) {
            Table table = open.remove();
            if (reached.add(table.name())) {
                List<Table> children = store.tables().stream()
                        .filter(child -> table.cascadesTo().contains(child.name()))
                        .toList();
                understood =
                        !table.opaque() && children.size() == table.cascadesTo().size();
                open.addAll(children);
            }
        }
        return understood
                ? new Footprint(true, reached)
                : new Footprint(true, store.tables().stream().map(Table::name).collect(toSet()));
    }
}
