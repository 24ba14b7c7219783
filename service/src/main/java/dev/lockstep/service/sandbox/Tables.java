package dev.lockstep.service.sandbox;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.scenario.SqlText;
import dev.lockstep.service.database.Product;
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

/**
 * The tables of a sandbox, and the cheapest way to make them as good as new.
 *
 * <p>DELETE is far cheaper than TRUNCATE, but leaves its index entries behind until the server gets round to them, and
 * InnoDB locks such an entry where it would have locked a gap. So a table is only emptied with DELETE when exactly the
 * keys that it had are about to come back.
 */
public final class Tables {
    /** Dead rows pile up with DELETE, and in the end change PostgreSQL's plans. */
    private static final int MOST_DELETES = 200;

    private static final int MOST_REMEMBERED_STATEMENTS = 2_000;
    private static final Pattern TABLE_OR_INDEX = Pattern.compile("(?is)\\s*create\\s+(table|(unique\\s+)?index)\\s.*");
    private static final Pattern DEFINITION =
            Pattern.compile("(?is)\\s*(create|alter|comment)\\s(?!\\s*(temp|sequence|materialized|event)).*");

    private final String schema;
    private final Product product;
    private final Map<String, TableShape> mappedShapes;
    private final Map<String, String> mapped = new HashMap<>();
    private final Map<String, TableShape> own = new LinkedHashMap<>();
    private final Map<String, StatementFacts> facts = new HashMap<>();
    private final Set<String> filled = new HashSet<>();
    private final Set<String> used = new HashSet<>();
    private final Set<String> withOtherKeys = new HashSet<>();
    private List<String> ddl = List.of();
    private Object givenRows = List.of();
    private boolean unknown = true;
    private int deletes;

    /** The shapes of entities' tables are the same in every sandbox, and shared. */
    Tables(String schema, Product product, Map<String, TableShape> mappedShapes) {
        this.schema = schema;
        this.product = product;
        this.mappedShapes = mappedShapes;
    }

    /** Whether only a new schema can undo what was done here. */
    boolean needRebuild(List<String> nextDdl) {
        return unknown || !definesOnly() || (!ddl.equals(nextDdl) && !plainTablesOnly());
    }

    /** The schema has just been made, with the entities' tables in it. */
    void rebuilt(Connection steward) throws SQLException {
        Stream.of(mapped, own, facts).forEach(Map::clear);
        Stream.of(filled, used, withOtherKeys).forEach(Set::clear);
        ddl = List.of();
        for (String table : TableShape.namesIn(steward, schema)) {
            mapped.put(Entities.plain(table), table);
            product.schemas().steady(steward, schema + "." + TableShape.quote(steward, table));
        }
        unknown = false;
    }

    boolean have(List<String> nextDdl) {
        return ddl.equals(nextDdl);
    }

    /** Drops the last scenario's tables. Until {@link #defined}, the state of the schema is unknown. */
    void dropOwn(Connection steward) throws SQLException {
        unknown = true;
        if (!own.isEmpty()) {
            product.schemas()
                    .dropTables(
                            steward, own.values().stream().map(this::qualified).toList());
        }
        Stream.of(filled, used, withOtherKeys).forEach(tables -> tables.removeAll(own.keySet()));
        own.clear();
        facts.clear();
    }

    void defined(Connection steward, List<String> nextDdl) throws SQLException {
        ddl = nextDdl;
        for (String table : nextDdl.isEmpty() ? List.<String>of() : TableShape.namesIn(steward, schema)) {
            if (!mapped.containsKey(Entities.plain(table))) {
                TableShape shape = TableShape.read(steward, schema, table);
                own.put(Entities.plain(table), shape);
                product.schemas().steady(steward, qualified(shape));
            }
        }
        unknown = false;
    }

    /** Empties every table, for these rows to go in next. */
    void empty(Connection steward, Object nextGivenRows) throws SQLException {
        boolean deleteWillDo = givenRows.equals(nextGivenRows) && ++deletes < MOST_DELETES;
        List<String> delete = new ArrayList<>();
        List<String> truncate = new ArrayList<>();
        for (String table : List.copyOf(used)) {
            TableShape shape = shape(steward, table).orElseThrow();
            if (!deleteWillDo
                    || withOtherKeys.contains(table)
                    || shape.primaryKey().isEmpty()) {
                truncate.add(qualified(shape));
                used.remove(table);
            } else if (filled.contains(table)) {
                delete.add(qualified(shape));
            }
        }
        product.schemas().empty(steward, delete, truncate);
        deletes = deleteWillDo ? deletes : 0;
        givenRows = nextGivenRows;
        filled.clear();
        withOtherKeys.clear();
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
        StatementFacts statement = facts.computeIfAbsent(sql, text -> StatementFacts.of(text, names()));
        unknown |= statement.effect() == StatementFacts.Effect.ANYTHING;
        if (!plainTablesOnly()) {
            // Triggers, views and routines can make any statement write anywhere.
            Stream.of(filled, used, withOtherKeys).forEach(tables -> tables.addAll(names()));
            return true;
        }
        for (String table :
                unknown || statement.effect() == StatementFacts.Effect.NONE ? Set.<String>of() : statement.words()) {
            Optional<TableShape> shape = shape(steward, table);
            if (shape.isPresent()) {
                filled.add(table);
                used.add(table);
                boolean adds = statement.effect() == StatementFacts.Effect.ADDS_ROWS;
                // A given statement can leave an id to the table's counter, which only TRUNCATE turns back.
                boolean newKeys = source == Sandbox.Source.STEP
                        || (source == Sandbox.Source.GIVEN_SQL && shape.get().identity() != null);
                if ((adds && newKeys)
                        || !Collections.disjoint(
                                statement.assigned(), shape.get().indexed())) {
                    withOtherKeys.add(table);
                }
            }
        }
        return statement.touchesSession();
    }

    void forget() {
        unknown = true;
    }

    private Set<String> names() {
        return Stream.concat(mapped.keySet().stream(), own.keySet().stream()).collect(toSet());
    }

    private boolean plainTablesOnly() {
        return ddl.isEmpty() || kinds().plainTables;
    }

    private boolean definesOnly() {
        return ddl.isEmpty() || kinds().definitions;
    }

    private record Kinds(List<String> ddl, boolean definitions, boolean plainTables) {}

    private Kinds kinds = new Kinds(List.of(), true, true);

    private Kinds kinds() {
        if (!kinds.ddl.equals(ddl)) {
            boolean definitions = true;
            boolean plain = true;
            for (String statement : ddl) {
                String code = SqlText.code(statement);
                Set<String> words = StatementFacts.of(statement, Set.of()).words();
                boolean table = TABLE_OR_INDEX.matcher(code).matches();
                // CREATE TABLE … AS SELECT brings rows that emptying would lose.
                definitions &= DEFINITION.matcher(code).matches() && !(table && words.contains("select"));
                plain &= table && Collections.disjoint(words, mapped.keySet()) && !code.contains(";");
            }
            kinds = new Kinds(ddl, definitions, definitions && plain);
        }
        return kinds;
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
            if (unknown || !plainTablesOnly()) {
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
