package dev.lockstep.scenario;

import dev.lockstep.settings.Keyword;
import java.util.List;

/** The kinds of step, each with the keys that it takes besides {@code catch} and {@code label}. */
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
    BULK(""),
    SQL(""),
    FLUSH(""),
    CLEAR(""),
    COMMIT(""),
    ROLLBACK(""),
    PAUSE("");

    private final String options;

    Verb(String options) {
        this.options = options;
    }

    /** Its own key, and then its options. */
    public List<String> keys() {
        return List.of((keyword() + " " + options + " catch label").split(" +", -1));
    }

    /** Whether it can be written as a word alone. */
    public boolean bare() {
        return this == FLUSH || this == CLEAR || endsTransaction();
    }

    public boolean endsTransaction() {
        return this == COMMIT || this == ROLLBACK;
    }
}
