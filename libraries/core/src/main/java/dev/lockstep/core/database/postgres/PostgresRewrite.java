package dev.lockstep.core.database.postgres;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Lays a table's rows anew. An update moves a row, and a scan returns rows as they lie, so everything from the first displaced row on is
 * deleted and inserted again. That takes a replica. Without one, and to be rid of dead rows, the table is truncated and
 * filled again in one transaction, together with those that refer to it. The rows stay in the server either way.
 */
record PostgresRewrite(PostgresWork work, TableStore store) {
    private static final String LOCK_TIMEOUT = "55P03";

    /** Each leaves a dead row behind. */
    private static final int MOST_MOVED = 1_000;

    /**
     * What a table gets.
     *
     * @param kept what follows {@code from} the table {@code t}, to choose and order its own rows
     * @param added queries for more
     */
    record Filling(String kept, List<String> added) {
        static final Filling AS_IT_IS = new Filling("order by t.ctid", List.of());
    }

    /** Rows that are not among those of the order go last. */
    void reorder(List<Table> tables, Function<Table, List<TableStore.Row>> order, boolean afresh) throws SQLException {
        Map<String, Filling> fillings = new HashMap<>();
        for (Table table : tables) {
            List<Long> places = places(table, order.apply(table));
            if (afresh || !moveFromFirstDisplaced(table, places)) {
                fillings.put(
                        table.name(),
                        new Filling(
                                inOrderOf(
                                        "t.ctid",
                                        "'" + PostgresWork.tids(afresh ? places : places(table, order.apply(table)))
                                                + "'"),
                                List.of()));
            }
        }
        if (!fillings.isEmpty() && !work.tries(refill(fillings, List.of()), LOCK_TIMEOUT)) {
            work.mayTruncate = false;
            Sql.verbatim(work.connection, refill(fillings, List.of()));
        }
    }

    private static String inOrderOf(String place, String places) {
        return "left join unnest(" + places + "::tid[]) with ordinality wanted (place, rank) on wanted.place = " + place
                + " order by wanted.rank, " + place;
    }

    /** Where each of these rows lies now. */
    private List<Long> places(Table table, List<TableStore.Row> order) throws SQLException {
        Map<List<@Nullable String>, List<Long>> found = new HashMap<>();
        order.forEach(row -> found.put(row.values(), new ArrayList<>(1)));
        store.scan(
                List.of(table),
                (same, row) ->
                        found.getOrDefault(row.values(), new ArrayList<>()).add(row.position()));
        found.values().forEach(equal -> equal.sort(Comparator.reverseOrder()));
        return order.stream()
                .map(row -> requireNonNull(found.get(row.values())))
                .filter(equal -> !equal.isEmpty())
                .map(equal -> equal.remove(equal.size() - 1))
                .toList();
    }

    /** False if the table has to be filled again instead, or after all. */
    private boolean moveFromFirstDisplaced(Table table, List<Long> places) throws SQLException {
        List<Long> sorted = places.stream().sorted().toList();
        int kept = 0;
        while (kept < places.size() && places.get(kept).equals(sorted.get(kept))) {
            kept++;
        }
        if (kept == places.size()) {
            return true;
        }
        if (places.size() - kept > MOST_MOVED
                || !work.replica
                || !work.toSwitchOff(work.dictionary.relation(table.name())).isEmpty()) {
            return false;
        }
        long last = kept == 0 ? 0 : places.get(kept - 1);
        String columns = String.join(", ", Journals.columnsFor(table));
        try (PreparedStatement statement = work.connection.prepareStatement(
                work.settings() + "; with moved (place, " + columns + ") as (delete from only " + table.quoted()
                        + " where ctid > (?::tid[])[1] returning ctid, " + PostgresWork.columns(table) + ") "
                        + PostgresWork.insertInto(table) + "select " + columns + " from moved "
                        + inOrderOf("moved.place", "?") + " returning " + PostgresTableStore.POSITION)) {
            statement.setString(1, PostgresWork.tids(List.of(last)));
            statement.setString(2, PostgresWork.tids(places.subList(kept, places.size())));
            statement.execute();
            statement.getMoreResults();
            // A free slot further up takes a row out of its order.
            for (ResultSet positions = statement.getResultSet(); positions.next(); last = positions.getLong(1)) {
                if (positions.getLong(1) < last) {
                    return false;
                }
            }
        }
        return true;
    }

    /** The text that fills these tables again, keeps the rows of those that refer to them, and goes on with other statements. */
    String refill(Map<String, Filling> fillings, List<String> afterwards) {
        List<PostgresDictionary.Relation> relations = work.dictionary.withChildren(fillings.keySet());
        List<Table> tables = store.tables().stream()
                .filter(table -> relations.contains(work.dictionary.relation(table.name())))
                .toList();
        StringBuilder declarations = new StringBuilder("declare lockstep_done int; ");
        List<String> inserts = new ArrayList<>();
        for (Table table : tables) {
            Filling filling = fillings.getOrDefault(table.name(), Filling.AS_IT_IS);
            String rows = "lockstep_rows" + tables.indexOf(table);
            declarations.append(rows + " " + table.quoted() + "[] := array(select row(t.*)::" + table.quoted()
                    + " from only " + table.quoted() + " t " + filling.kept + "); ");
            inserts.add(PostgresWork.insertInto(table) + "select " + PostgresWork.columns(table) + " from unnest("
                    + rows + ")");
            filling.added.forEach(query -> inserts.add(PostgresWork.insertInto(table) + query));
        }
        String all = relations.stream().map(PostgresDictionary.Relation::quoted).collect(joining(", "));
        boolean truncates = work.mayTruncate && relations.stream().allMatch(PostgresDictionary.Relation::truncatable);
        String emptying = truncates
                ? "truncate " + all
                : PostgresWork.together(tables.stream()
                                .map(table -> "delete from only " + table.quoted())
                                .toList()) + " into lockstep_done";
        List<String> statements = new ArrayList<>(List.of("do "
                + PostgresWork.literal("begin lock table " + all + " in exclusive mode; " + declarations + "begin "
                        + emptying + "; " + PostgresWork.together(inserts) + " into lockstep_done; end; end")));
        statements.addAll(afterwards);
        return work.quietly(relations, statements);
    }
}
