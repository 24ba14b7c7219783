package dev.lockstep.core.compare;

/** What gave a fact. Its text is its name in a report. */
public sealed interface Source {
    /** Whether its facts are what an execution left behind, and not something that a worker saw. */
    default boolean isStored() {
        return this instanceof Stored || this instanceof Gone || this instanceof Irreversible;
    }

    /** The rows of a table. */
    record Stored(String table) implements Source {
        @Override
        public String toString() {
            return table;
        }
    }

    /** The given rows that are gone from a table of which only the changes are read. */
    record Gone(String table) implements Source {
        @Override
        public String toString() {
            return table;
        }
    }

    /** The effects of one name outside the database, each as a row. */
    record Irreversible(String name) implements Source {
        @Override
        public String toString() {
            return name;
        }
    }

    /** What the tasks of a call returned to nobody. */
    record Tasks(int call, String name) implements Source {
        @Override
        public String toString() {
            return name;
        }
    }

    /** What the step at this position of a scenario saw. */
    record Seen(int step) implements Source {}

    /** What a call gave. It has failed if it threw, or if it answered with an HTTP error. */
    record Call(int index, String name, boolean failed) implements Source {
        @Override
        public String toString() {
            return name;
        }
    }

    /** No fact, but wherever the {@link Value.NewId}s of a table stand. */
    record NewIds(String table) implements Source {}

    /** No fact, but {@link Observations#drawn}. */
    record Drawn() implements Source {}
}
