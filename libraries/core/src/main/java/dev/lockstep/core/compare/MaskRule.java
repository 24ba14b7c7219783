package dev.lockstep.core.compare;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How the values at a place are compared, where they differ between two plays of one order. */
sealed interface MaskRule {
    /** How, in words. Ordered is whether a statement asks if the value is greater than another. */
    String describe(boolean ordered);

    /**
     * By the row that it names.
     *
     * @param keys the places whose new ids these can be; several if their counters have run side by side
     */
    record Id(List<ValuePath> keys) implements MaskRule {
        @Override
        public String describe(boolean ordered) {
            return "generated ids, compared by the row that they name"
                    + (ordered ? " and, because a statement asks which is greater, by their order" : "");
        }
    }

    /**
     * By where else the same value stands.
     *
     * @param leading how many pieces at its start are not random, as in {@code INV-0001-f3a9}; they compare as they stand
     * @param trailing the same at its end
     */
    record Token(int length, int leading, int trailing) implements MaskRule {
        /** From the values that two plays of one order had at a place. */
        static Token of(List<String> first, List<String> second) {
            return new Token(
                    first.get(0).length(),
                    steady(first, second, n -> new Token(0, n, 0)),
                    steady(first, second, n -> new Token(0, 0, n)));
        }

        private static int steady(List<String> first, List<String> second, IntFunction<Token> keeping) {
            int most = Stream.concat(first.stream(), second.stream())
                    .mapToInt(word -> ValueText.pieces(word).size() - 1)
                    .min()
                    .orElse(0);
            return (int) IntStream.rangeClosed(1, most)
                    .mapToObj(keeping)
                    .takeWhile(token -> RowDifference.without(
                                    first.stream().map(token::steadyPart).toList(),
                                    second.stream().map(token::steadyPart).toList())
                            .isEmpty())
                    .count();
        }

        String steadyPart(String word) {
            List<String> pieces = ValueText.pieces(word);
            return IntStream.range(0, pieces.size())
                    .filter(i -> i < leading || i >= pieces.size() - trailing)
                    .mapToObj(pieces::get)
                    .collect(joining("-"));
        }

        @Override
        public String describe(boolean ordered) {
            return "random values, compared by where they recur";
        }
    }

    /** By its distance from the clock. */
    record Time(ClockOffsets offsets) implements MaskRule {
        @Override
        public String describe(boolean ordered) {
            return (offsets.isLoose() ? "times with a random delay, compared roughly" : "times, compared")
                    + " by their distance from the clock"
                    + (ordered ? " and not by their order, though a statement asks which is later" : "");
        }
    }

    /** Only as null or not. */
    record Any() implements MaskRule {
        @Override
        public String describe(boolean ordered) {
            return "values that vary, compared as null or not";
        }
    }
}
