package dev.lockstep.core.conflict;

import dev.lockstep.core.database.SchemaModel;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells apart the rows of one execution: a given row by its key, and a new one by who inserted it, since its key can be another
 * in the next execution. It notes for the {@link Assumptions} whatever would make different rows affect each other.
 */
final class RowNames {
    private record NewRow(String key, String name) {}

    /** What has happened to one table. */
    private static final class History {
        /** By their keys, as loosely as a collation may compare them. */
        final Map<String, NewRow> inserted = new HashMap<>();

        final Map<Integer, Integer> inserts = new HashMap<>();
        final Set<Integer> writers = new HashSet<>();
        boolean disturbed;
        boolean scanned;
    }

    private final Assumptions assumptions;
    private final Map<String, History> tables = new HashMap<>();

    /** The table of each worker's last statement, if that inserted a row whose key it did not give. */
    private final Map<Integer, String> keyless = new HashMap<>();

    private boolean anyUnknown;

    RowNames(Assumptions assumptions) {
        this.assumptions = assumptions;
    }

    private History of(String table) {
        return tables.computeIfAbsent(table, name -> new History());
    }

    /** The one row that a use means, if that is known. */
    @Nullable
    String name(int worker, AccessSet.Use use, List<@Nullable Object> values, boolean serializable) {
        History table = of(use.table());
        String key = use.row() == null ? null : use.row().with(values).orElse(null);
        boolean given = key != null && assumptions.given.has(use.table(), key);
        boolean apart = !assumptions.matters(Assumptions.Order.ofInserts(use.table()));
        String name;
        if (use.presence() == AccessSet.Presence.ADDED) {
            table.inserts.merge(worker, 1, Integer::sum);
            table.disturbed |= given;
            if (key == null) {
                keyless.put(worker, use.table());
            } else {
                register(worker, table, key);
            }
            name = apart ? lastOf(worker, table) : null;
        } else {
            NewRow row = key == null || !apart ? null : table.inserted.get(loosely(key));
            name = given ? key : row != null && row.key.equals(key) ? row.name : null;
            table.scanned |= name == null;
            table.disturbed |= use.mode() == AccessSet.Mode.CHANGE
                    && (use.presence() == AccessSet.Presence.REMOVED || !use.locksRowOnly());
        }
        // How full a page is decides which serializable transactions fail.
        table.scanned |= serializable;
        if (use.mode() == AccessSet.Mode.CHANGE) {
            table.writers.add(worker);
        }
        learn(use.table());
        return name;
    }

    private static String lastOf(int worker, History table) {
        return "\1" + worker + " " + table.inserts.get(worker);
    }

    private static void register(int worker, History table, String key) {
        table.disturbed |= table.inserted.put(loosely(key), new NewRow(key, lastOf(worker, table))) != null;
    }

    private static String loosely(String key) {
        return key.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9\0]", "");
    }

    void sends(int worker) {
        keyless.remove(worker);
    }

    /** What the server told a worker of the row that it has just inserted, by the labels of the result. */
    void told(int worker, Map<String, String> values) {
        String table = keyless.remove(worker);
        assumptions.statements.schemaModel().relations().stream()
                .filter(relation -> relation.name().equals(table)
                        && relation.key().size() == 1
                        && relation.key().get(0).type() == SchemaModel.KeyType.INTEGER)
                .forEach(relation -> values.forEach((label, value) -> {
                    // The drivers for InnoDB have labels of their own for the value of a counter.
                    if (label.equalsIgnoreCase(relation.key().get(0).name())
                            || label.matches("insert_id|GENERATED_KEY")) {
                        register(worker, of(relation.name()), value);
                        learn(relation.name());
                    }
                }));
    }

    /** A statement on these has failed or waited, or has been undone. */
    void disturb(Collection<Access> accesses) {
        accesses.stream()
                .filter(access -> access.space() == Access.Space.NEWEST && access.exclusive())
                .map(Access::table)
                .filter(Objects::nonNull)
                .forEach(table -> {
                    of(table).disturbed = true;
                    learn(table);
                });
    }

    /** A statement can have done anything. */
    void unknown() {
        anyUnknown = true;
        tables.keySet().forEach(this::learn);
    }

    private void learn(String name) {
        History table = of(name);
        if ((table.disturbed || anyUnknown) && !table.inserts.isEmpty()) {
            assumptions.learn(Assumptions.Order.ofInserts(name));
        }
        if ((table.scanned || anyUnknown) && table.writers.size() > 1) {
            assumptions.learn(Assumptions.Order.ofPlaces(name));
        }
    }
}
