package dev.lockstep.scenario;

import dev.lockstep.settings.Keyword;
import java.util.List;

/** The kinds of step, each with the keys that it takes besides those that all do. */
public enum Verb implements Keyword {
    FIND("id as mode wait"),
    QUERY("as mode wait limit"),
    SET(""),
    ADD(""),
    READ(""),
    PERSIST("values as"),
    MERGE("values as"),
    REFRESH("mode wait"),
    LOCK("mode wait"),
    REMOVE("from"),
    DETACH(""),
    BULK("as"),
    SQL("as"),
    FLUSH(""),
    CLEAR(""),
    COMMIT(""),
    ROLLBACK(""),
    PAUSE(""),
    JDBC("as"),
    REQUIRE(""),
    RESUME("");

    private final String options;

    Verb(String options) {
        this.options = options;
    }

    /** Its own key, and then its options. */
    public List<String> keys() {
        return List.of((keyword() + " " + options + (this == RESUME ? " label stopAfter" : " catch label if stopAfter"))
                .split(" +", -1));
    }

    /** Whether it can be written as a word alone. */
    public boolean bare() {
        return this == FLUSH || this == CLEAR || this == RESUME || endsTransaction();
    }

    /** Whether its subject is a native statement. */
    public boolean isSql() {
        return this == SQL || this == JDBC;
    }

    /** Whether its subject is SQL or JPQL. */
    public boolean hasStatement() {
        return isSql() || this == QUERY || this == BULK;
    }

    public boolean endsTransaction() {
        return this == COMMIT || this == ROLLBACK;
    }
}
