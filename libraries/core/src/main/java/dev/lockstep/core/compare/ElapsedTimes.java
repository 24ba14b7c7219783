package dev.lockstep.core.compare;

import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Tells a number that measures time from one that counts, by how it follows the pace of the executions. */
final class ElapsedTimes {
    /** In nanoseconds. A negative one counts down. */
    private static final double[] UNITS = {1e9, 1e6, 1e3, 1, -1e9, -1e6, -1e3, -1};

    private static final double CLOCK_STEP = 2e6;

    /** The numbers that one execution had at a place, in order of size. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Sample(double[] values, Observations execution) {}

    private ElapsedTimes() {}

    /**
     * The places that measure time.
     *
     * @param executions the second was held up by the delay before each operation, and a pause followed it
     * @param tally how often an execution has each word at each place
     */
    static Map<ValuePath, MaskRule> among(
            List<Observations> executions,
            Function<Observations, Map<ValuePath, Map<String, Integer>>> tally,
            Duration delay) {
        List<Map<ValuePath, Map<String, Integer>>> tallies =
                executions.stream().map(tally).toList();
        Map<ValuePath, MaskRule> rules = new LinkedHashMap<>();
        for (ValuePath place : tallies.get(1).keySet()) {
            List<List<Double>> numbers = tallies.stream()
                    .map(words -> numbers(words.getOrDefault(place, Map.of())))
                    .toList();
            List<Double> steady = numbers.stream()
                    .reduce((one, other) -> RowDifference.without(one, RowDifference.without(one, other)))
                    .orElseThrow();
            List<Sample> samples = IntStream.range(0, numbers.size())
                    .mapToObj(i -> new Sample(
                            RowDifference.without(numbers.get(i), steady).stream()
                                    .mapToDouble(number -> number)
                                    .sorted()
                                    .toArray(),
                            executions.get(i)))
                    .toList();
            explain(samples, delay).ifPresent(rule -> rules.put(place, rule));
        }
        return rules;
    }

    private static List<Double> numbers(Map<String, Integer> words) {
        return words.entrySet().stream()
                .filter(word -> word.getKey() != null && ValueText.isNumber(word.getKey()))
                .flatMap(word -> Collections.nCopies(word.getValue(), Double.valueOf(word.getKey())).stream())
                .toList();
    }

    private static Optional<MaskRule> explain(List<Sample> samples, Duration delay) {
        int count = samples.get(0).values.length;
        if (count == 0 || samples.stream().anyMatch(sample -> sample.values.length != count)) {
            return Optional.empty();
        }
        for (double unit : UNITS) {
            if (isDuration(samples, unit, delay)) {
                return Optional.of(new MaskRule.Elapsed(unit, null));
            }
            if (IntStream.range(0, count).allMatch(index -> isAge(samples, index, unit))) {
                return Optional.of(new MaskRule.Elapsed(unit, new ClockOffsets(Duration.ZERO)));
            }
        }
        return Optional.empty();
    }

    static boolean fitsInto(Observations execution, double value, double unit) {
        return value >= 0
                && (value - 1) * unit
                        <= Duration.between(execution.start(), execution.end()).toNanos() + CLOCK_STEP;
    }

    /** It fits into each execution, and grows with the slow one alone. */
    private static boolean isDuration(List<Sample> samples, double unit, Duration delay) {
        double[] longest = samples.stream()
                .mapToDouble(sample -> sample.values[sample.values.length - 1] * unit)
                .toArray();
        return unit > 0
                && samples.stream()
                        .allMatch(sample ->
                                Arrays.stream(sample.values).allMatch(value -> fitsInto(sample.execution, value, unit)))
                && IntStream.range(0, longest.length)
                        .allMatch(i -> i == 1 || longest[1] - longest[i] >= delay.toNanos() / 2.0);
    }

    /** One moment lies that far from each execution. */
    private static boolean isAge(List<Sample> samples, int index, double unit) {
        Instant zero = samples.get(0).execution.start();
        double earliest = Double.NEGATIVE_INFINITY;
        double latest = Double.POSITIVE_INFINITY;
        for (Sample sample : samples) {
            double age = sample.values[index] * unit;
            earliest = Math.max(
                    earliest,
                    Duration.between(zero, sample.execution.start()).toNanos() - age - Math.abs(unit) - CLOCK_STEP);
            latest = Math.min(
                    latest, Duration.between(zero, sample.execution.end()).toNanos() - age + CLOCK_STEP);
        }
        Sample last = samples.get(samples.size() - 1);
        return earliest <= latest
                && Duration.between(samples.get(1).execution.end(), last.execution.start())
                                .toNanos()
                        > 2 * Math.abs(unit);
    }
}
