package dev.lockstep.core.sql;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** What has been worked out from the texts of statements. It begins anew when they add up to too much. */
public final class StatementCache<V> {
    private static final int MOST_CHARACTERS = 500_000;

    private final Map<String, V> known = new ConcurrentHashMap<>();
    private final AtomicInteger characters = new AtomicInteger();

    /** Several threads can ask. */
    public V get(String sql, Function<String, V> reader) {
        V value = known.get(sql);
        if (value == null) {
            value = reader.apply(sql);
            if (sql.length() <= MOST_CHARACTERS / 4) {
                if (characters.addAndGet(sql.length()) > MOST_CHARACTERS) {
                    known.clear();
                    characters.set(sql.length());
                }
                known.put(sql, value);
            }
        }
        return value;
    }
}
