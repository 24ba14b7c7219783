package dev.lockstep.core.undo;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toCollection;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.RowWriter;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.snapshot.Snapshot;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Works out from a table's journal how to take the race's changes back. The rule is the same for every row: what the race did after the
 * last write of another client is undone, and all else stays.
 */
final class JournalReading {
    private final Table table;
    private final List<Journals.Entry> entries;
    private final List<Journals.Entry> remove = new ArrayList<>();
    private final List<Journals.Entry> put = new ArrayList<>();
    private int entangled;

    JournalReading(Table table, List<Journals.Entry> entries) {
        this.table = table;
        this.entries = entries;
    }

    /** Where there is an entry for every change, the images that do not cancel out are the difference. */
    Reversal byBalance() {
        for (List<Journals.Entry> row : table.key().isEmpty()
                ? List.of(entries.stream().filter(JournalReading::isOwn).toList())
                : byKey()) {
            List<Journals.Entry> own = row.subList(lastOfOthers(row) + 1, row.size());
            remove.addAll(surplus(own, true));
            put.addAll(surplus(own, false));
        }
        return reversal(
                new Snapshot.Difference(table, values(remove), values(put)), !remove.isEmpty() || !put.isEmpty());
    }

    private static List<Journals.Entry> surplus(List<Journals.Entry> entries, boolean after) {
        Map<Object, Integer> opposite = new HashMap<>();
        entries.stream()
                .filter(entry -> isAfter(entry) != after)
                .forEach(entry -> opposite.merge(entry.identity(), 1, Integer::sum));
        return entries.stream()
                .filter(entry -> isAfter(entry) == after && opposite.merge(entry.identity(), -1, Integer::sum) < 0)
                .toList();
    }

    /** Where a row's entries are in order, the first tells what it was. */
    Reversal byFirstImage() {
        Set<List<@Nullable String>> now = new LinkedHashSet<>();
        for (List<Journals.Entry> row : byKey()) {
            int others = lastOfOthers(row);
            boolean marked = row.stream().anyMatch(JournalReading::isMarker);
            boolean writtenSince = row.stream().skip(others + 1L).anyMatch(entry -> !isMarker(entry));
            Journals.Entry source = others >= 0
                    ? row.get(others)
                    : row.stream()
                            .filter(entry -> entry.kind() != Journals.Kind.MARK)
                            .findFirst()
                            .orElse(row.get(0));
            boolean existed = isAfter(source) == (others >= 0);
            List<@Nullable String> current = source.current();
            if (writtenSince || (marked && !Objects.equals(current, existed ? source.values() : null))) {
                if (current != null) {
                    remove.add(source);
                    now.add(current);
                }
                if (existed) {
                    put.add(source);
                }
            }
        }
        return reversal(
                Snapshot.Difference.between(table, values(put), List.copyOf(now)), !remove.isEmpty() || !put.isEmpty());
    }

    /** With no key, the table gets its copy back, with what others have done to it since. */
    Reversal byCopy(List<List<@Nullable String>> present) {
        Map<Object, Integer> taken = new HashMap<>();
        entries.stream()
                .filter(entry -> !isOwn(entry) && !isAfter(entry))
                .forEach(entry -> taken.merge(entry.identity(), 1, Integer::sum));
        entries.stream()
                .filter(entry -> isOwn(entry) ? entry.kind() == Journals.Kind.COPY : isAfter(entry))
                .filter(entry -> taken.merge(entry.identity(), -1, Integer::sum) < 0)
                .forEach(put::add);
        boolean written = !done().isEmpty();
        return reversal(Snapshot.Difference.between(table, written ? values(put) : present, present), written);
    }

    private Collection<List<Journals.Entry>> byKey() {
        return entries.stream()
                .collect(groupingBy(entry -> table.keyOf(entry.values()), LinkedHashMap::new, Collectors.toList()))
                .values();
    }

    private int lastOfOthers(List<Journals.Entry> row) {
        int last = row.size() - 1;
        while (last >= 0 && isOwn(row.get(last))) {
            last--;
        }
        entangled += row.stream().limit(last + 1L).anyMatch(entry -> isOwn(entry) && !isMarker(entry)) ? 1 : 0;
        return last;
    }

    private List<Journals.Entry> done() {
        return entries.stream()
                .filter(entry -> isOwn(entry) && entry.kind() != Journals.Kind.COPY)
                .toList();
    }

    private Reversal reversal(Snapshot.Difference difference, boolean repairs) {
        Set<String> clients = entries.stream()
                .flatMap(entry -> Stream.ofNullable(entry.client()))
                .collect(toCollection(LinkedHashSet::new));
        List<Journals.Entry> done = done();
        return new Reversal(
                difference,
                Optional.of(new RowWriter.Repair(
                                table,
                                new RowWriter.Images.Kept(ids(remove)),
                                new RowWriter.Images.Kept(ids(put)),
                                Reversal.sameKeys(table, values(remove), values(put))))
                        .filter(repair -> repairs),
                Optional.of(new RowWriter.Cleared(table, ids(done), (int)
                        entries.stream().filter(entry -> !isOwn(entry)).count())),
                Stream.concat(
                                values(done.stream()
                                                .filter(JournalReading::isAfter)
                                                .toList())
                                        .stream(),
                                difference.added().stream())
                        .toList(),
                values(put),
                done.stream().anyMatch(entry -> !isAfter(entry)),
                new Reversal.Others(!clients.isEmpty(), clients, entangled));
    }

    private static boolean isOwn(Journals.Entry entry) {
        return entry.client() == null;
    }

    private static boolean isAfter(Journals.Entry entry) {
        return entry.kind() == Journals.Kind.AFTER;
    }

    private static boolean isMarker(Journals.Entry entry) {
        return entry.kind() == Journals.Kind.SEED || entry.kind() == Journals.Kind.MARK;
    }

    private static List<Long> ids(List<Journals.Entry> entries) {
        return entries.stream().map(Journals.Entry::id).toList();
    }

    private static List<List<@Nullable String>> values(List<Journals.Entry> entries) {
        return entries.stream().map(Journals.Entry::values).toList();
    }
}
