package dev.lockstep.settings;

import com.fasterxml.jackson.annotation.JsonCreator;
import java.sql.Connection;

/** JDBC's isolation levels, weakest first. */
public enum Isolation implements Keyword {
    READ_UNCOMMITTED(Connection.TRANSACTION_READ_UNCOMMITTED),
    READ_COMMITTED(Connection.TRANSACTION_READ_COMMITTED),
    REPEATABLE_READ(Connection.TRANSACTION_REPEATABLE_READ),
    SERIALIZABLE(Connection.TRANSACTION_SERIALIZABLE);

    private final int jdbcLevel;

    Isolation(int jdbcLevel) {
        this.jdbcLevel = jdbcLevel;
    }

    public int jdbcLevel() {
        return jdbcLevel;
    }

    public static Isolation ofJdbcLevel(int level) {
        for (Isolation isolation : values()) {
            if (isolation.jdbcLevel == level) {
                return isolation;
            }
        }
        throw new IllegalArgumentException("not a JDBC isolation level: " + level);
    }

    @JsonCreator
    public static Isolation parse(String text) {
        return Keyword.parse("isolation", values(), text);
    }
}
