package dev.lockstep.core.compare;

import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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

    /** A number whose last digits vary: by where else it stands, and by its size. */
    record Amount(Sizes sizes) implements MaskRule {
        /** Two samples say little about how far a number can scatter. */
        private static final BigDecimal MARGIN = BigDecimal.valueOf(100);

        static Amount of(List<String> first, List<String> second, Sizes sizes) {
            List<BigDecimal> ours = first.stream().map(BigDecimal::new).sorted().toList();
            List<BigDecimal> theirs =
                    second.stream().map(BigDecimal::new).sorted().toList();
            IntStream.range(0, ours.size())
                    .forEach(i -> sizes.widenTo(
                            ours.get(i).subtract(theirs.get(i)).abs().multiply(MARGIN)));
            return new Amount(sizes);
        }

        @Override
        public String describe(boolean ordered) {
            return "numbers that scatter, compared to " + MARGIN + " times the scatter seen";
        }
    }

    /**
     * A measure of time: as good as any other that fits into its execution, or, with offsets, by the moment that it counts from.
     *
     * @param unit in nanoseconds
     */
    record Elapsed(double unit, @Nullable ClockOffsets offsets) implements MaskRule {
        /** A value that the place was given is no measure of this execution. */
        Mask.Piece piece(String word, boolean given, Observations execution) {
            double value = Double.parseDouble(word);
            if (offsets == null) {
                return given || ElapsedTimes.fitsInto(execution, value, unit)
                        ? new Mask.Time(-1)
                        : new Mask.Literal(word);
            }
            return given
                    ? new Mask.Literal(word)
                    : new Mask.Time(offsets.classOf(
                            Instant.EPOCH.plusMillis((long) (value * unit / 1e6)), execution.start(), execution.end()));
        }

        @Override
        public String describe(boolean ordered) {
            return "elapsed times, which follow the clock";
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
