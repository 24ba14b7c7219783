package dev.lockstep.core.compare;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * What has stayed the same in the random words at one place: about how long they are, how many things they join, and, where
 * their length is fixed, the characters that are not random. That is where a count hides beside a random part.
 */
final class TokenShape {
    /** Few characters stay the same by chance for so many pairs, and a replay finds those out. */
    private static final int PAIRS = 8;

    private static final class Positions {
        final BitSet varying = new BitSet();
        int pairs;
    }

    private final Sizes lengths = new Sizes();
    private final Map<Integer, Positions> byLength = new HashMap<>();
    private boolean fixedLength = true;
    private boolean joinsAlike = true;

    /** From the words that one execution of an order had and another did not, and the other way round. */
    void learn(List<String> first, List<String> second) {
        int[] ours = first.stream().mapToInt(String::length).sorted().toArray();
        int[] theirs = second.stream().mapToInt(String::length).sorted().toArray();
        int spread = IntStream.range(0, ours.length)
                .map(i -> Math.abs(ours[i] - theirs[i]))
                .max()
                .orElse(0);
        lengths.widenTo(BigDecimal.valueOf(2L + 2L * spread));
        fixedLength &= spread == 0;
        joinsAlike &= RowDifference.without(
                        first.stream().map(ValueText::joined).toList(),
                        second.stream().map(ValueText::joined).toList())
                .isEmpty();
        IntStream.of(ours).distinct().filter(length -> fixedLength).forEach(length -> {
            Positions positions = byLength.computeIfAbsent(length, key -> new Positions());
            positions.pairs++;
            IntStream.range(0, length)
                    .filter(at -> !Arrays.equals(charactersAt(at, length, first), charactersAt(at, length, second)))
                    .forEach(positions.varying::set);
        });
    }

    /** Two executions of one order have differed in what had seemed steady, so only the length counts. */
    void loosen() {
        fixedLength = false;
        joinsAlike = false;
    }

    private static int[] charactersAt(int position, int length, List<String> words) {
        return words.stream()
                .filter(word -> word.length() == length)
                .mapToInt(word -> word.charAt(position))
                .sorted()
                .toArray();
    }

    /** Whether more executions would tell which of its characters count. */
    boolean isUnsureOf(String word) {
        Positions positions = byLength.get(word.length());
        return hasPositions(word) && (positions == null || positions.pairs < PAIRS);
    }

    boolean hasPositions(String word) {
        return fixedLength && !ValueText.isUuid(word);
    }

    /** Equal for two words of the same shape. */
    String of(String word) {
        StringBuilder steady = new StringBuilder();
        if (hasPositions(word) && !isUnsureOf(word)) {
            steady.append(word);
            requireNonNull(byLength.get(word.length())).varying.stream().forEach(at -> steady.setCharAt(at, '\0'));
        }
        return lengths.classOf(BigDecimal.valueOf(word.length())) + " " + (joinsAlike ? ValueText.joined(word) : 0)
                + " " + steady;
    }
}
