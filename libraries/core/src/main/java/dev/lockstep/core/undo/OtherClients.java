package dev.lockstep.core.undo;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.text.Text;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;

/** What other clients have written during a race, and how to say so. */
final class OtherClients {
    private static final int MOST_NAMED = 5;

    private final Map<Table, Reversal.Others> byTable = new LinkedHashMap<>();

    void wrote(Table table, Reversal.Others others) {
        byTable.merge(
                table,
                others,
                (earlier, later) -> new Reversal.Others(
                        true,
                        later.clients().isEmpty() ? earlier.clients() : later.clients(),
                        Math.max(earlier.entangled(), later.entangled())));
    }

    boolean any() {
        return !byTable.isEmpty();
    }

    /** Where no journal names the writer, those who are connected are all that is known. */
    String describe(String database, Collection<String> connected, Map<Table, ComparedTable> compared) {
        StringBuilder text = new StringBuilder("another client wrote to the database " + database
                + " during the race, so the race has stopped. What that client wrote stays.");
        byTable.forEach((table, others) -> {
            text.append("\n  " + table.name()
                    + (others.clients().isEmpty()
                            ? " changed in a way that no statement of the race accounts for."
                            : " was written by " + list(others.clients()) + "."));
            ComparedTable copy = compared.get(table);
            if (others.entangled() > 0) {
                text.append(
                        copy == null
                                ? " " + Text.count(others.entangled(), "row")
                                        + " that the race had written first could not be put back without undoing that."
                                : " The race's own changes cannot be told from it, and stay too. The rows from before the race are in "
                                        + copy.file.keep(copy.rows) + ".");
            }
        });
        if (byTable.values().stream().anyMatch(others -> others.clients().isEmpty())) {
            text.append(
                    connected.isEmpty()
                            ? "\nThat client is no longer connected, or it is a trigger that this account cannot see."
                            : "\nConnected now: " + list(connected) + ".");
        }
        return text
                + "\nGive the race a database of its own, or leave those tables out with .ignore(table). If that client is this test, have it use the race's data source.";
    }

    private static String list(Collection<String> clients) {
        return Text.list(Stream.concat(
                        clients.stream().limit(MOST_NAMED),
                        Stream.of((clients.size() - MOST_NAMED) + " more").filter(more -> clients.size() > MOST_NAMED))
                .toList());
    }
}
