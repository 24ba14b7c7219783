package dev.lockstep.core.database;

import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Takes changes to a user's rows back. Each method is atomic, so a kill loses nothing. No trigger fires, no foreign key cascades,
 * and no counter goes back.
 */
public interface RowWriter extends AutoCloseable {
    String TRIAL_KEY = Journals.PREFIX + "_key";

    /** Rows to write or to remove. */
    sealed interface Images {
        boolean isEmpty();

        /** Entries of the table's journal, whose values never leave the server. */
        record Kept(List<Long> ids) implements Images {
            @Override
            public boolean isEmpty() {
                return ids.isEmpty();
            }
        }

        record Literal(List<List<@Nullable String>> rows) implements Images {
            @Override
            public boolean isEmpty() {
                return rows.isEmpty();
            }
        }
    }

    /**
     * What one table needs. Where {@link #replacesWhole} holds, all its rows go, whatever {@code remove} names.
     *
     * @param sameKeys whether the rows to put have just the keys of those to remove
     */
    record Repair(Table table, Images remove, Images put, boolean sameKeys) {}

    /**
     * What becomes of a journal along with a repair.
     *
     * @param remaining how many entries it has besides those that are done with
     */
    record Cleared(Table table, List<Long> done, int remaining) {}

    /** A journal has entries that were not counted, or another session was in the way. Nothing was changed. */
    final class OvertakenException extends SQLException {
        private static final long serialVersionUID = 1L;

        public OvertakenException(SQLException cause) {
            super(
                    "others keep writing to them, or they do not come back as they were (" + cause.getMessage() + ")",
                    cause.getSQLState(),
                    cause);
        }
    }

    Journals journals();

    /** Why this table's rows could not be put back, if they could not. Asks the server. */
    Optional<String> objectionTo(Table table) throws SQLException;

    /** Tries whether the table's rows come through the client unchanged. Tells why not. */
    Optional<String> rehearse(Table table) throws SQLException;

    boolean replacesWhole(Table table);

    /**
     * Begins a transaction, for {@link #repair} or {@link #giveUp} to end, in which nobody else can write these rows.
     *
     * @param whole tables of which all rows are meant, present and future
     */
    void lock(List<Repair> rows, List<Table> whole) throws SQLException;

    void giveUp() throws SQLException;

    /** In one transaction. Unless the rows are locked, it is refused if a journal has had an entry added. */
    void repair(List<Repair> repairs, List<Cleared> journals) throws SQLException;

    /**
     * Has tables store their rows as they did, which decides the order of a scan or the gaps that are locked. No row is added,
     * changed or removed.
     *
     * @param afresh whether no dead row may stay in their pages
     * @return why that could not be done, if it could not
     */
    Optional<String> settle(List<Table> tables, Function<Table, List<TableStore.Row>> order, boolean afresh)
            throws SQLException;

    /** Removes the large objects that these rows refer to, unless they were there before the race. */
    default void dropNewObjects(Table table, List<List<@Nullable String>> rows) throws SQLException {}

    /** Adds a unique index with the name {@link #TRIAL_KEY}. False if the server refuses, or if it could not be dropped without a trace. */
    boolean addTrialKey(Table table, List<Table.Column> columns);

    void dropTrialKeys() throws SQLException;

    /** The sessions in this database, in words, by their ids. */
    Map<Long, String> clients() throws SQLException;

    /** Tells this database from every other, wherever it is reached. */
    String identity() throws SQLException;

    /** Another for a table that has been made anew, or rebuilt. */
    String incarnation(Table table) throws SQLException;

    @Override
    void close() throws SQLException;
}
