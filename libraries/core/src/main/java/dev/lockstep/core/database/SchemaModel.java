package dev.lockstep.core.database;

import java.sql.Connection;
import java.util.List;
import java.util.Set;

/**
 * What a database does with a statement besides what its text says, as far as that decides whether two statements can
 * change places.
 *
 * @param relations its tables, views and the like
 * @param routines the lower-case names of the functions and procedures that users have defined
 * @param hiddenCode whether an operator, a cast or a domain can run one of those in any statement
 */
public record SchemaModel(Engine engine, List<Relation> relations, Set<String> routines, boolean hiddenCode) {

    /** The way in which transactions are kept apart. */
    public enum Engine {
        INNODB,
        POSTGRES;

        /** Whether it updates a row where it lies. Its readers can then see uncommitted rows, and old index entries are purged later. */
        public boolean updatesInPlace() {
            return this == INNODB;
        }

        /** Whether a plain SELECT in a transaction takes locks at this JDBC level. */
        public boolean readsLock(int isolation) {
            return this == INNODB && isolation == Connection.TRANSACTION_SERIALIZABLE;
        }

        /** Whether this level watches who has read what, and fails a transaction for it. */
        public boolean tracksDependencies(int isolation) {
            return this == POSTGRES && isolation == Connection.TRANSACTION_SERIALIZABLE;
        }

        /** Whether any statement starts a transaction's snapshot and clock, and its first lock gives it a number that others can tell. */
        public boolean stampsTransactions() {
            return this == POSTGRES;
        }
    }

    /** The kinds of key whose values are equal exactly if they are written alike. */
    public enum KeyType {
        INTEGER,
        TEXT,
        OTHER
    }

    /**
     * A column of a primary key.
     *
     * @param position which value it takes in an insert that names no columns, or -1 if that is not known
     */
    public record KeyColumn(String name, String quoted, KeyType type, int position) {}

    /**
     * A foreign key to a table, from the side of that table.
     *
     * @param columns the columns that it refers to
     * @param cascades whether it changes the child's rows, and does not only check them
     */
    public record Child(String table, Set<String> columns, boolean cascades) {}

    /**
     * A table, or what stands for one. All names but the quoted one are in lower case.
     *
     * @param plain false if a read of it can read something else, as with a view, or if it has no transactions
     * @param triggers whether a write to it runs code, or puts a check off until the commit
     * @param indexed the words of the indexes in which a write can wait for another row, among which are their columns
     * @param derives whether an update can change a column that it does not assign
     * @param expressions the text of its defaults, generated columns, checks and indexes
     */
    public record Relation(
            String schema,
            String name,
            String quoted,
            boolean plain,
            boolean triggers,
            List<KeyColumn> key,
            Set<String> indexed,
            boolean derives,
            String expressions,
            List<Child> children) {}
}
