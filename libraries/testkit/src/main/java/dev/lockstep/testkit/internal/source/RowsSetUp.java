package dev.lockstep.testkit.internal.source;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.RowScript;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.core.snapshot.Snapshot;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Writes the SQL with which a test makes the rows of a race from those that its application starts with, and takes them away again. */
public record RowsSetUp(RowScript script, PastRows start, PastRows given) {
    private static final int MOST_STATEMENTS = 1_000;

    /** For these tables, and those that they refer to. */
    public void addTo(TestSource test, Set<String> used) throws SQLException {
        List<Table> tables = new ArrayList<>();
        Set<String> met = new HashSet<>();
        used.stream().sorted().forEach(name -> addAfterParents(name, met, tables));
        List<String> making = new ArrayList<>(statements(tables, start, given));
        if (making.size() > MOST_STATEMENTS) {
            test.setUp("// The rows are too many to list here. Commit those that " + test.origin.getSimpleName()
                    + " makes.");
        } else if (!making.isEmpty()) {
            if (given.largestId() > 0) {
                script.skipIdsTo(given.largestId()).ifPresent(making::add);
            }
            test.member(method(test, "BeforeEach", "makeRows", making));
            test.member(method(test, "AfterEach", "removeRows", statements(tables, given, start)));
            test.member("""
                    private void sql(String... statements) throws Exception {
                        try (var connection = %s.getConnection(); var statement = connection.createStatement()) {
                            connection.setAutoCommit(true);
                            for (String each : statements) {
                                statement.execute(each);
                            }
                        }
                    }""".formatted(test.bean(DataSource.class.getName())));
        }
    }

    private static String method(TestSource test, String annotation, String name, List<String> statements) {
        return "@" + test.type("org.junit.jupiter.api." + annotation) + "\nvoid " + name
                + "() throws Exception {\n    sql("
                + statements.stream().map(TestSource::text).collect(joining(",\n        ")) + ");\n}";
    }

    private void addAfterParents(String name, Set<String> met, List<Table> tables) {
        given.byTable().keySet().stream()
                .filter(table -> table.name().equals(name) && met.add(name))
                .findFirst()
                .ifPresent(table -> {
                    table.columns().stream()
                            .map(Table.Column::referent)
                            .filter(Objects::nonNull)
                            .forEach(parent -> addAfterParents(parent.table(), met, tables));
                    tables.add(table);
                });
    }

    /** Rows go children first, and come parents first. */
    private List<String> statements(List<Table> tables, PastRows from, PastRows to) {
        Deque<String> deletes = new ArrayDeque<>();
        List<String> others = new ArrayList<>();
        for (Table table : tables) {
            Snapshot.Difference change = Snapshot.Difference.between(table, from.values(table), to.values(table));
            List<List<@Nullable String>> gone = new ArrayList<>(change.removed());
            for (List<@Nullable String> row : change.added()) {
                Optional<List<@Nullable String>> old = gone.stream()
                        .filter(each ->
                                !table.key().isEmpty() && table.keyOf(each).equals(table.keyOf(row)))
                        .findFirst();
                old.ifPresent(gone::remove);
                others.add(old.map(each -> script.update(table, each, row)).orElseGet(() -> script.insert(table, row)));
            }
            gone.forEach(row -> deletes.push(script.delete(table, row)));
        }
        return Stream.concat(deletes.stream(), others.stream()).toList();
    }
}
