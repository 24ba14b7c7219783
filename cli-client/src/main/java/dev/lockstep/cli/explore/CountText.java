package dev.lockstep.cli.explore;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.Text;
import java.math.BigInteger;
import java.util.Map;

/**
 * Numbers of orders in words.
 *
 * @param exact those that are too large for their fields, by the fields' names
 */
record CountText(Map<String, String> exact) {

    static String of(BigInteger count) {
        String digits = count.toString();
        return count.bitLength() < Long.SIZE
                ? Text.number(count.longValue())
                : "about " + digits.charAt(0) + "." + digits.substring(1, 3) + "e" + (digits.length() - 1);
    }

    String of(String field, long count) {
        return of(new BigInteger(exact.getOrDefault(field, Long.toString(count))));
    }

    String orders(String field, long count, String noun) {
        return of(field, count) + " " + noun + (count == 1 ? "" : "s");
    }

    String failures(long failed, Map<String, Long> byKind) {
        String kinds = byKind.entrySet().stream()
                .map(kind -> (byKind.size() > 1 ? of("failures." + kind.getKey(), kind.getValue()) + " " : "")
                        + kind.getKey())
                .collect(joining(", "));
        return of("failed", failed) + (kinds.isEmpty() ? "" : " (" + kinds + ")");
    }
}
