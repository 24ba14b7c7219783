package dev.lockstep.core.conflict;

import static java.util.stream.Collectors.groupingBy;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.sql.SqlDescription;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The relations of a database by name, and how far a write to one of them goes. */
final class Relations {

    /** A statement reaches what is not understood. */
    static final class NotUnderstood extends RuntimeException {
        private static final long serialVersionUID = 1L;

        NotUnderstood() {
            super(null, null, false, false);
        }
    }

    private static final Pattern SEQUENCE = Pattern.compile("(?i)\\bnextval\\s*\\(([^)]*)");

    private static final Pattern COUNTER = Pattern.compile("(?i)auto_increment|identity|nextval");

    private final SchemaModel schemaModel;
    private final Map<String, List<SchemaModel.Relation>> byName;

    Relations(SchemaModel schemaModel) {
        this.schemaModel = schemaModel;
        this.byName = schemaModel.relations().stream().collect(groupingBy(SchemaModel.Relation::name));
    }

    boolean has(String name) {
        return byName.containsKey(name);
    }

    /** The one ordinary table of that name. Of two in different schemas, the session decides which is meant. */
    SchemaModel.Relation table(String name) {
        List<SchemaModel.Relation> found = byName.getOrDefault(name, List.of());
        if (found.size() != 1 || !found.get(0).plain()) {
            throw new NotUnderstood();
        }
        return found.get(0);
    }

    /** A write to a table, and all that the server does for it. */
    final class Write {
        final List<AccessSet.Use> uses = new ArrayList<>();
        final List<Access> counters = new ArrayList<>();
        private final Set<String> cascaded = new HashSet<>();

        void insert(SchemaModel.Relation table) {
            change(table, null, false, AccessSet.Presence.STAYS);
            takeDefaults(table);
        }

        /** InnoDB keeps the rows of a table with no key in the order in which they came. */
        void insertOne(SchemaModel.Relation table, @Nullable RowKey key) {
            boolean apart = !table.key().isEmpty() || !schemaModel.engine().updatesInPlace();
            change(table, key, false, apart ? AccessSet.Presence.ADDED : AccessSet.Presence.STAYS);
            takeDefaults(table);
        }

        /** Its own counter, and the sequences in its defaults. One of those can be the counter of the table that it is named after. */
        void takeDefaults(SchemaModel.Relation table) {
            List<String> sequences = SEQUENCE.matcher(table.expressions().toLowerCase(Locale.ROOT))
                    .results()
                    .map(sequence -> sequence.group(1).replaceAll("::.*|.*\\.|['\"`]", ""))
                    .toList();
            Stream.of(
                            Stream.of(table.name())
                                    .filter(own ->
                                            COUNTER.matcher(table.expressions()).find()),
                            sequences.stream(),
                            byName.keySet().stream()
                                    .filter(owner -> sequences.stream().anyMatch(name -> name.startsWith(owner + "_"))))
                    .flatMap(names -> names)
                    .forEach(counter -> counters.add(new Access(Access.Space.IDS, counter, null, true)));
        }

        /** Null columns are all of them. */
        void update(SchemaModel.Relation table, @Nullable RowKey row, @Nullable Set<String> columns) {
            Predicate<String> assigned = column -> columns == null || table.derives() || columns.contains(column);
            boolean movesRow = table.key().stream()
                    .anyMatch(key -> columns == null
                            || columns.contains(key.name())
                            || table.expressions().contains("GENERATED"));
            boolean oddNames =
                    columns != null && columns.stream().anyMatch(column -> !column.matches("[\\p{L}\\p{N}_$]+"));
            change(
                    table,
                    movesRow ? null : row,
                    !oddNames && table.indexed().stream().noneMatch(assigned),
                    AccessSet.Presence.STAYS);
            table.children().stream()
                    .filter(child -> child.columns().stream().anyMatch(assigned))
                    .forEach(this::follow);
        }

        void delete(SchemaModel.Relation table, @Nullable RowKey row) {
            change(table, row, !schemaModel.engine().updatesInPlace(), AccessSet.Presence.REMOVED);
            table.children().forEach(this::follow);
        }

        /** A change to an index can wait for any other row of the table: for a gap, or for a duplicate. */
        private void change(
                SchemaModel.Relation table, @Nullable RowKey row, boolean leavesIndexes, AccessSet.Presence presence) {
            SqlDescription expressions = SqlDescription.of(table.expressions());
            if (table.triggers()
                    || expressions.hasAny(schemaModel.routines())
                    || !expressions.clauses().calls().allMatch(Builtins::isKnown)) {
                throw new NotUnderstood();
            }
            if (Builtins.readsClock(expressions)) {
                counters.add(Access.toAll(Access.Space.CLOCK, true));
            }
            uses.add(new AccessSet.Use(
                    table.name(),
                    AccessSet.Mode.CHANGE,
                    row,
                    leavesIndexes && row != null && row.onlyIndex(),
                    presence));
            // Even for a key that it leaves alone: PostgreSQL checks that again in a row that the transaction has
            // written.
            schemaModel.relations().stream()
                    .filter(parent -> parent.children().stream()
                            .anyMatch(child -> child.table().equals(table.name())))
                    .forEach(parent ->
                            uses.add(AccessSet.Use.whole(table(parent.name()).name(), AccessSet.Mode.SHARED_LOCK)));
        }

        private void follow(SchemaModel.Child child) {
            SchemaModel.Relation table = table(child.table());
            if (!child.cascades()) {
                uses.add(AccessSet.Use.whole(table.name(), AccessSet.Mode.SHARED_LOCK));
            } else if (cascaded.add(table.name())) {
                delete(table, null);
            }
        }
    }
}
