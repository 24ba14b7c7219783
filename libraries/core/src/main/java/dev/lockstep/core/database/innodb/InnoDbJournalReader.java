package dev.lockstep.core.database.innodb;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableReader;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads journals, and follows the cascades for which InnoDB fires no trigger. */
final class InnoDbJournalReader {
    /** The ids of a copy are below this. A seed's is that of its source plus this, and a trigger's are far above. */
    static final long SEEDS = 1L << 40;

    /** Those of the race. */
    final Set<Long> sessions = ConcurrentHashMap.newKeySet();

    private final InnoDbWork work;
    private final TableReader texts;
    private final InnoDbDictionary dictionary;
    private final Map<String, String> queries = new HashMap<>();

    InnoDbJournalReader(InnoDbWork work, TableReader texts, InnoDbDictionary dictionary) {
        this.work = work;
        this.texts = texts;
        this.dictionary = dictionary;
    }

    static String into(InnoDbWork work, Table table) {
        return "insert into " + work.journalOf(table) + " (id, kind, mine, session, client, "
                + String.join(", ", Journals.columnsFor(table)) + ")";
    }

    List<InnoDbDictionary.ForeignKey> cascadesInto(Table child) {
        return dictionary.foreignKeys.stream()
                .filter(key -> key.child().equals(child.name())
                        && dictionary.tables.stream()
                                .anyMatch(parent -> parent.name().equals(key.parent())
                                        && parent.cascadesTo().contains(child.name())))
                .toList();
    }

    Map<Table, List<Journals.Entry>> read(Collection<Table> tables) throws SQLException {
        Map<Table, List<Journals.Entry>> entries = new LinkedHashMap<>();
        for (Deque<Table> open = new ArrayDeque<>(tables); !open.isEmpty(); ) {
            Table table = open.remove();
            List<Journals.Entry> own = read(table);
            entries.put(table, own);
            List<Long> gone = own.stream()
                    .filter(entry -> entry.client() == null
                            && (entry.kind() == Journals.Kind.GONE || entry.kind() == Journals.Kind.SEED))
                    .map(Journals.Entry::id)
                    .toList();
            for (Table child : gone.isEmpty() ? List.<Table>of() : tables) {
                if (table.cascadesTo().contains(child.name()) && seed(table, gone, child) && !open.contains(child)) {
                    open.add(child);
                }
            }
        }
        return entries;
    }

    /** Marks the rows that referred to those which are gone. True if any is new. */
    private boolean seed(Table parent, List<Long> gone, Table child) throws SQLException {
        boolean any = false;
        for (InnoDbDictionary.ForeignKey key : cascadesInto(child)) {
            for (String ids : key.parent().equals(parent.name()) ? InnoDbWork.lists(gone) : List.<String>of()) {
                try (Statement statement = work.connection.createStatement()) {
                    any |= 0
                            < statement.executeUpdate(into(work, child).replaceFirst("insert", "insert ignore")
                                    + " select c.id + " + SEEDS + ", if(c.kind = 'C', 'S', 'M'), true, 0, '', c."
                                    + String.join(", c.", Journals.columnsFor(child)) + " from "
                                    + work.journalOf(parent) + " p straight_join " + work.journalOf(child)
                                    + " c where p.id in " + ids + " and c.kind in ('C', 'A')"
                                    + refers(key, parent, child));
                }
            }
        }
        return any;
    }

    /** A generated column is in no journal, and leaving it out only marks more. */
    private static String refers(InnoDbDictionary.ForeignKey key, Table parent, Table child) {
        return key.places(child).stream()
                .flatMap(i -> parent
                        .column(requireNonNull(
                                key.columns().get(child.columns().get(i).name())))
                        .stream()
                        .map(referent ->
                                " and c.c" + i + " = p.c" + parent.columns().indexOf(referent)))
                .collect(joining());
    }

    private List<Journals.Entry> read(Table table) throws SQLException {
        List<Journals.Entry> entries = new ArrayList<>();
        int current = 6 + table.columns().size();
        try (Statement statement = work.connection.createStatement();
                ResultSet result =
                        statement.executeQuery(queries.computeIfAbsent(table.name(), name -> query(table)))) {
            while (result.next()) {
                boolean mine = result.getInt(3) > 0 || (result.getInt(3) == 0 && sessions.contains(result.getLong(4)));
                List<@Nullable String> values = texts.values(result, 6, table);
                entries.add(new Journals.Entry(
                        result.getLong(1),
                        Journals.Kind.of(result.getString(2)),
                        mine ? null : result.getString(5) + " (connection " + result.getLong(4) + ")",
                        values,
                        values,
                        table.key().isEmpty()
                                        || texts.text(
                                                        result,
                                                        current + table.key().get(0))
                                                == null
                                ? null
                                : texts.values(result, current, table)));
            }
        }
        return entries;
    }

    private String query(Table table) {
        String images = "select j.id, j.kind, j.mine, j.session, j.client"
                + IntStream.range(0, table.columns().size())
                        .mapToObj(i -> ", " + texts.text(table.columns().get(i).type(), "j.c" + i))
                        .collect(joining());
        String journal = " from " + work.journalOf(table) + " j force index (primary)";
        return images
                + (table.key().isEmpty()
                        ? journal
                        : table.columns().stream()
                                        .map(column -> ", " + texts.text(column.type(), "t." + column.quoted()))
                                        .collect(joining())
                                + journal + " left join " + table.quoted() + " t on " + InnoDbWork.sameKey(table)
                                + " where j.id >= " + SEEDS)
                + " order by j.id";
    }
}
