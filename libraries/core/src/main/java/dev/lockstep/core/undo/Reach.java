package dev.lockstep.core.undo;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.ServerCode;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.StatementCache;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The tables that a statement can get to, through every routine, trigger, view and cascade whose name stands in it or in them.
 *
 * @param written those that it can write to
 * @param held those that its transaction can keep open, the written ones among them
 * @param truncates whether it can empty a table with no trigger firing
 * @param throughCode whether there is more on the way than cascades
 */
record Reach(Set<Table> written, Set<Table> held, boolean truncates, boolean throughCode) {
    /** Works them out for one database. */
    static final class Finder {
        private final Snapshot snapshot;
        private final TableStore store;
        private final StatementCache<Reach> known = new StatementCache<>();
        private @Nullable List<ServerCode> serverCode;

        Finder(Snapshot snapshot) {
            this.snapshot = snapshot;
            this.store = snapshot.store();
        }

        Reach of(SqlDescription sql) {
            return known.get(sql.text(), text -> find(sql));
        }

        /** What routines can write to. A default, a policy or a view can call one with no statement naming it. */
        Set<Table> ofRoutines() {
            return store.routines().isEmpty()
                    ? Set.of()
                    : follow(SqlDescription.of(String.join(" ", store.routines()))).written;
        }

        /**
         * These tables, and those whose triggers get to one of them. To lock a table is to lock what its triggers name, so it cannot
         * be watched any more once a transaction holds one of those.
         */
        Set<Table> withTriggersOn(Set<Table> tables) {
            Set<Table> all = new LinkedHashSet<>(tables);
            store.tables().stream()
                    .filter(Table::opaque)
                    .filter(table -> !Collections.disjoint(follow(SqlDescription.of(table.quoted())).held, tables))
                    .forEach(all::add);
            return all;
        }

        private Reach find(SqlDescription sql) {
            Footprint footprint = snapshot.footprint(sql.text());
            if (!footprint.writes() && !namesCode(sql)) {
                return new Reach(Set.of(), Set.copyOf(Footprint.named(sql, store)), false, false);
            }
            Reach reach = follow(sql);
            return footprint.writes() ? reach : new Reach(Set.of(), reach.held, false, true);
        }

        private boolean namesCode(SqlDescription sql) {
            return store.routines().stream().anyMatch(sql::mayName)
                    || store.views().stream().anyMatch(sql::mayName);
        }

        private Reach follow(SqlDescription statement) {
            Set<Table> reached = new LinkedHashSet<>();
            Set<String> seen = new HashSet<>();
            boolean truncates = false;
            boolean throughCode = false;
            for (Deque<SqlDescription> open = new ArrayDeque<>(List.of(statement)); !open.isEmpty(); ) {
                SqlDescription sql = open.remove();
                if (!seen.add(sql.text())) {
                    continue;
                }
                boolean empties = sql.mayName("truncate");
                truncates |= empties;
                if (sql.text().isEmpty() || sql.mayName("execute") || (empties && sql.mayName("cascade"))) {
                    reached.addAll(store.tables());
                }
                List<Table> named = Footprint.named(sql, store);
                reached.addAll(named);
                named.forEach(table -> table.cascadesTo().forEach(child -> open.add(SqlDescription.of(child))));
                if (named.stream().anyMatch(Table::opaque) || namesCode(sql) || sql.mayName("call")) {
                    throughCode = true;
                    serverCode().stream()
                            .filter(code -> sql.mayName(code.name().name()))
                            .forEach(code -> open.add(SqlDescription.of(code.sql())));
                }
            }
            Set<Table> held = new LinkedHashSet<>(reached);
            store.tables().stream()
                    .filter(table -> reached.stream().anyMatch(other -> refers(table, other) || refers(other, table)))
                    .forEach(held::add);
            return new Reach(reached, held, truncates, throughCode);
        }

        private synchronized List<ServerCode> serverCode() {
            try {
                serverCode = serverCode == null ? store.serverCode() : serverCode;
                return serverCode;
            } catch (SQLException e) {
                throw new DatabaseException(
                        "cannot read the routines and triggers of " + store.name() + ": " + e.getMessage(), e);
            }
        }
    }

    static boolean refers(Table child, Table parent) {
        return child.columns().stream()
                .anyMatch(column ->
                        column.referent() != null && column.referent().table().equals(parent.name()));
    }
}
