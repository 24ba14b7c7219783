package dev.lockstep.service.sandbox;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.conflict.AccessAnalyzer;
import dev.lockstep.core.database.Dialect;
import dev.lockstep.service.mapping.Entities;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The tables of a sandbox, and the cheapest way to make them as good as new.
 *
 * <p>DELETE is far cheaper than TRUNCATE, but leaves its index entries behind until the server gets round to them, and
 * InnoDB locks such an entry where it would have locked a gap. So there a table is only emptied with DELETE when exactly the
 * keys that it had are about to come back.
 */
public final class Tables {
    /** Dead rows pile up with DELETE, and in the end change PostgreSQL's plans. */
    private static final int MOST_DELETES = 200;

    /** Once a page is full, a new row takes a dead one's place, and comes first in a scan. */
    private static final int MOST_REWINDS = 12;

    private static final int MOST_REMEMBERED_STATEMENTS = 2_000;

    private static final Pattern ORDINARY_NAME = Pattern.compile("[a-z_][a-z0-9_]*");

    private final String schema;
    private final Dialect dialect;
    private Map<String, TableShape> mappedShapes = Map.of();
    private final Map<String, String> mapped = new HashMap<>();
    private final Map<String, TableShape> own = new LinkedHashMap<>();
    private final Map<String, SideEffects> facts = new HashMap<>();
    private final Set<String> filled = new HashSet<>();
    private final Set<String> used = new HashSet<>();
    private final Set<String> withOtherKeys = new HashSet<>();
    private Definitions ddl = Definitions.NONE;
    private Object givenRows = List.of();
    private boolean unknown = true;
    private boolean mappedPlain;
    private int deletes;
    private int rewinds;
    private @Nullable AccessAnalyzer statements;

    Tables(String schema, Dialect dialect) {
        this.schema = schema;
        this.dialect = dialect;
    }

    /** Whether only a new schema can undo what was done here. */
    boolean needRebuild(List<String> nextDdl) {
        return unknown || !ddl.reusable() || (!have(nextDdl) && !ddl.plainTables());
    }

    /**
     * The schema has just been made, with the entities' tables in it.
     *
     * @param shapes those of these tables, which all sandboxes of one model share
     * @param withRows whether they can have rows already
     * @param plain whether they came with no trigger, view or routine
     */
    void rebuilt(Connection steward, Map<String, TableShape> shapes, boolean withRows, boolean plain)
            throws SQLException {
        mappedShapes = shapes;
        mappedPlain = plain;
        Stream.of(mapped, own, facts).forEach(Map::clear);
        Stream.of(filled, used, withOtherKeys).forEach(Set::clear);
        ddl = Definitions.NONE;
        statements = null;
        List<String> all = new ArrayList<>();
        for (String table : TableShape.namesIn(steward, schema)) {
            String qualified = schema + "." + TableShape.quote(steward, table);
            mapped.put(Entities.plain(table), table);
            dialect.schemas().steady(steward, qualified);
            all.add(qualified);
        }
        if (withRows) {
            dialect.schemas().empty(steward, List.of(), all);
        }
        unknown = false;
    }

    boolean have(List<String> nextDdl) {
        return ddl.statements().equals(nextDdl);
    }

    /** Drops the last scenario's tables. Until {@link #defined}, the state of the schema is unknown. */
    void dropOwn(Connection steward) throws SQLException {
        unknown = true;
        if (!own.isEmpty()) {
            dialect.schemas()
                    .dropTables(
                            steward, own.values().stream().map(this::qualified).toList());
        }
        Stream.of(filled, used, withOtherKeys).forEach(tables -> tables.removeAll(own.keySet()));
        own.clear();
        facts.clear();
    }

    void defined(Connection steward, List<String> nextDdl) throws SQLException {
        ddl = Definitions.of(nextDdl, mapped.keySet());
        statements = null;
        if (!nextDdl.isEmpty()) {
            listOwn(steward);
        }
        for (TableShape table : own.values()) {
            dialect.schemas().steady(steward, qualified(table));
        }
        unknown = false;
    }

    /** Finds the tables that given statements or steps have made or dropped. */
    public void catchUp(Connection steward) throws SQLException {
        if (unknown) {
            listOwn(steward);
        }
    }

    private void listOwn(Connection steward) throws SQLException {
        own.clear();
        for (String table : TableShape.namesIn(steward, schema)) {
            if (!mapped.containsKey(Entities.plain(table))) {
                // Two names can differ in case alone.
                own.put(
                        own.containsKey(Entities.plain(table)) ? "\"" + table : Entities.plain(table),
                        TableShape.read(steward, schema, table));
            }
        }
    }

    /**
     * Empties every table, for these rows to go in next.
     *
     * @param newPages whether even the room that dead rows take would show
     */
    void empty(Connection steward, Object nextGivenRows, boolean newPages) throws SQLException {
        boolean deleteWillDo = !newPages && givenRows.equals(nextGivenRows) && ++deletes < MOST_DELETES;
        List<String> delete = new ArrayList<>();
        List<String> truncate = new ArrayList<>();
        boolean rewound = deleteWillDo && rewind(steward);
        for (String table : List.copyOf(used)) {
            TableShape shape = shape(steward, table).orElseThrow();
            if (!deleteWillDo
                    || (withOtherKeys.contains(table) && !rewound)
                    || shape.primaryKey().isEmpty()) {
                truncate.add(qualified(shape));
                used.remove(table);
            } else if (filled.contains(table)) {
                delete.add(qualified(shape));
            }
        }
        dialect.schemas().empty(steward, delete, truncate);
        deletes = deleteWillDo ? deletes : 0;
        givenRows = nextGivenRows;
        filled.clear();
        withOtherKeys.clear();
    }

    /** Whether DELETE will do for the tables that have had other keys too. It would fire triggers, which TRUNCATE does not. */
    private boolean rewind(Connection steward) throws SQLException {
        List<String> tables = new ArrayList<>();
        for (String table : withOtherKeys) {
            tables.add(qualified(shape(steward, table).orElseThrow()));
        }
        return !tables.isEmpty()
                && mappedPlain
                && ddl.plainTables()
                && ++rewinds % MOST_REWINDS != 0
                && dialect.schemas().rewind(steward, tables);
    }

    /**
     * Takes note of a statement that was sent.
     *
     * @return whether it can have changed its connection
     */
    boolean note(Connection steward, String sql, Sandbox.Source source) throws SQLException {
        if (facts.size() > MOST_REMEMBERED_STATEMENTS) {
            facts.clear();
        }
        SideEffects statement = facts.computeIfAbsent(sql, text -> SideEffects.of(text, names()));
        unknown |= statement.effect() == SideEffects.Effect.ANYTHING;
        if (!ddl.plainTables() || !mappedPlain) {
            // Triggers, views and routines can make any statement write anywhere.
            Stream.of(filled, used, withOtherKeys).forEach(tables -> tables.addAll(names()));
            return true;
        }
        if (statement.effect() != SideEffects.Effect.NONE) {
            // The server has listed these, and a statement's words cannot be trusted to show them.
            List<String> odd = names().stream()
                    .filter(name -> !ORDINARY_NAME.matcher(name).matches())
                    .toList();
            Stream.of(filled, used, withOtherKeys).forEach(tables -> tables.addAll(odd));
        }
        for (String table :
                unknown || statement.effect() == SideEffects.Effect.NONE ? Set.<String>of() : statement.words()) {
            Optional<TableShape> shape = shape(steward, table);
            if (shape.isPresent()) {
                filled.add(table);
                used.add(table);
                boolean adds = statement.effect() == SideEffects.Effect.ADDS_ROWS;
                // A given statement can leave an id to the table's counter, which only TRUNCATE turns back.
                boolean newKeys = source == Sandbox.Source.STEP
                        || (source == Sandbox.Source.GIVEN_SQL && shape.get().identity() != null);
                // InnoDB counts a row too many for each DELETE that fails, which in the end changes its plans.
                if (source == Sandbox.Source.STEP && statement.words().contains("delete")) {
                    withOtherKeys.add(table);
                    for (String child : filled) {
                        withOtherKeys.addAll(
                                shape(steward, child).orElseThrow().references().containsValue(table)
                                        ? Set.of(child)
                                        : Set.of());
                    }
                }
                if ((adds && newKeys)
                        || !Collections.disjoint(
                                statement.assigned(), shape.get().indexed())) {
                    withOtherKeys.add(table);
                }
            }
        }
        return statement.touchesSession();
    }

    /** Their names on the server. Only TRUNCATE turns a counter back. */
    List<String> withCountersMoved(Connection steward, Set<String> plainNames) throws SQLException {
        List<String> names = new ArrayList<>();
        for (String table : plainNames) {
            shape(steward, table).ifPresent(shape -> {
                names.add(shape.name());
                Stream.of(used, withOtherKeys).forEach(tables -> tables.add(table));
            });
        }
        return names;
    }

    /** What was last worked out of these tables, unless they may have changed. */
    @Nullable
    AccessAnalyzer statements() {
        return unknown ? null : statements;
    }

    void remember(AccessAnalyzer reader) {
        statements = reader;
    }

    void forget() {
        unknown = true;
    }

    /** The plain names of all tables. */
    public Set<String> names() {
        return Stream.concat(mapped.keySet().stream(), own.keySet().stream()).collect(toSet());
    }

    /** The scenario's own tables. */
    public Collection<TableShape> own() {
        return own.values();
    }

    /** The tables that can have rows, by their plain names. */
    public Set<String> filled() {
        return unknown ? names() : filled;
    }

    public Optional<TableShape> shape(Connection steward, String plainName) throws SQLException {
        String table = mapped.get(plainName);
        if (table != null && !mappedShapes.containsKey(plainName)) {
            TableShape shape = TableShape.read(steward, schema, table);
            // The scenario may have altered it, and other sandboxes must not inherit that.
            if (unknown || !ddl.plainTables()) {
                return Optional.of(shape);
            }
            mappedShapes.put(plainName, shape);
        }
        return Optional.ofNullable(table == null ? own.get(plainName) : mappedShapes.get(plainName));
    }

    /** Qualified, so that no USE in a scenario can point Lockstep's own statements at another schema. */
    public String qualified(TableShape table) {
        return schema + "." + table.quoted();
    }
}
