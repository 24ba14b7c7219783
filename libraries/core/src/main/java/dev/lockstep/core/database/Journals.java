package dev.lockstep.core.database;

import dev.lockstep.home.Secrets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * For some tables of a database, a table beside each in which triggers note every changed row, and who changed it. An entry
 * commits with its change, so it outlasts the process that has to undo it.
 */
public interface Journals {
    /** How the names of their tables, triggers and routines begin. */
    String PREFIX = "lockstep_undo";

    /** What an entry holds. The server has its first letter. */
    enum Kind {
        BEFORE,
        /** As before, of a row that lost what others refer to. */
        GONE,
        AFTER,
        /** A row as it was when the journal began. */
        COPY,
        /** Such a row, which a cascade may have reached. InnoDB fires no trigger for that. */
        SEED,
        /** The same for a row that was written since. */
        MARK;

        public static Kind of(String letter) {
            return values()["BGACSM".indexOf(letter)];
        }
    }

    /**
     * One image of a row.
     *
     * @param client who wrote it, in words; null for the race
     * @param identity equal for equal images
     * @param current the row that has its key now, where entries are {@link #inOrder}
     */
    record Entry(
            long id,
            Kind kind,
            @Nullable String client,
            List<@Nullable String> values,
            Object identity,
            @Nullable List<@Nullable String> current) {}

    /** Another for a table whose columns have changed. */
    static String nameFor(Table table) {
        return PREFIX + "_" + Secrets.fingerprint(table.quoted() + table.columnList() + table.key());
    }

    /** The columns of a journal that hold a table's. */
    static List<String> columnsFor(Table table) {
        return IntStream.range(0, table.columns().size()).mapToObj(i -> "c" + i).toList();
    }

    /** Whether a row's entries are in the order of its changes. If not, there is one for every change instead. */
    boolean inOrder();

    /** Whether a transaction that has only read a table keeps {@link #start} waiting. */
    boolean blockedByReaders();

    /** False if the account may not, or another client's open transaction has the table. */
    boolean start(Table table) throws SQLException;

    /** What this session writes from now on is the race's. Called on the thread that is using it. */
    void enlist(Connection session, long id) throws SQLException;

    /** Within the scope, what this session writes is another client's, even if it has been enlisted. */
    Scope asAnother(Connection session) throws SQLException;

    /** In the order in which they were made. */
    Map<Table, List<Entry>> read(Collection<Table> tables) throws SQLException;

    /** Notes the rows of a table that is about to be truncated, where the server would not. */
    default void keepAll(Table table) throws SQLException {}

    /** Puts back what an earlier race had changed in the users' triggers. The dictionary is out of date afterwards. */
    default void mendTriggers() throws SQLException {}

    /**
     * Takes over the journals of an earlier race, and gives their tables. One whose table has been made anew is dropped.
     *
     * @param kept hears the new name of each journal that no longer fits its table
     */
    List<Table> adopt(Consumer<String> kept) throws SQLException;

    /** Leaves the schema as it was. */
    void remove() throws SQLException;
}
