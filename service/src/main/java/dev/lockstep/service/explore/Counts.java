package dev.lockstep.service.explore;

import java.math.BigInteger;
import java.util.Map;
import java.util.TreeMap;

/** How many orders there are of each sort. They can outgrow a {@code long}. */
final class Counts {

    private final Map<String, BigInteger> counts = new TreeMap<>();

    static long capped(BigInteger count) {
        return count.min(BigInteger.valueOf(Long.MAX_VALUE)).longValueExact();
    }

    /** The name is that of a field of the JSON. */
    void add(String name, BigInteger orders) {
        counts.merge(name, orders, BigInteger::add);
    }

    BigInteger exact(String name) {
        return counts.getOrDefault(name, BigInteger.ZERO);
    }

    long get(String name) {
        return capped(exact(name));
    }

    /** The counts whose names begin so, under the rest of their names. */
    Map<String, Long> under(String prefix) {
        Map<String, Long> found = new TreeMap<>();
        counts.keySet().stream()
                .filter(name -> name.startsWith(prefix))
                .forEach(name -> found.put(name.substring(prefix.length()), get(name)));
        return found;
    }

    /** Those that are too large for their fields, in full. */
    Map<String, String> tooLarge() {
        Map<String, String> found = new TreeMap<>();
        counts.keySet().stream()
                .filter(name -> get(name) == Long.MAX_VALUE)
                .forEach(name -> found.put(name, exact(name).toString()));
        return found;
    }
}
