package dev.lockstep.core.database;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The tables of the database that an application works in: what they are, and how to read and rewrite their rows. */
public interface TableStore {
    /**
     * A row as text.
     *
     * @param position where the server keeps it, if that decides the order of a scan; else 0
     */
    record Row(List<@Nullable String> values, long position) {}

    /**
     * A table that has to get its rows back.
     *
     * @param deletedFrom whether rows may have been deleted, even if equal ones are there now
     */
    record Change(Table table, List<Row> present, boolean deletedFrom) {}

    /** The database's name. */
    String name();

    List<Table> tables();

    /** Asks the server, so keep the answer. */
    SchemaModel schemaModel() throws SQLException;

    /** The lower-case names through which a statement that writes can reach any table, such as those of views. */
    Set<String> views();

    /** The lower-case names of the functions and procedures that can write. */
    Set<String> routines();

    /** What the server estimates that the tables take up. */
    long bytes();

    /** Why the rows of this table could not be put back, if they could not. */
    Optional<String> objectionTo(Table table);

    /** The other database that a statement writes to on this connection, if it writes to another. */
    Optional<String> elsewhere(Connection sender, String sql) throws SQLException;

    /** The rows of some tables by their names, in the order of a scan, and no more than the limit in all. */
    Map<String, List<Row>> read(Collection<Table> tables, int limit) throws SQLException;

    /**
     * Brings back the rows, and as much of how they were stored as decides what a statement sees or locks. No trigger
     * fires, no foreign key cascades, and no counter goes back.
     *
     * @param wanted the rows that each table of the database should have, by its name
     */
    void restore(List<Change> changes, Map<String, List<Row>> wanted) throws SQLException;

    /** From now on, restoring leaves no dead rows in a table's pages. */
    default void restoreOnNewPages() {}
}
