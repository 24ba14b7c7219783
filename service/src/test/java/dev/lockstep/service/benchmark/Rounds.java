package dev.lockstep.service.benchmark;

import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Times several contenders in turns within one run, so that only their ratios need the machine to hold still. */
final class Rounds {
    /** Does some work, and tells how many units of it. */
    interface Contender {
        long work() throws Exception;
    }

    private final Map<String, Contender> contenders = new LinkedHashMap<>();
    private final Map<String, List<Double>> millis = new HashMap<>();

    Rounds add(String name, Contender contender) {
        contenders.put(name, contender);
        return this;
    }

    Rounds run(int warmUpRounds, int rounds) throws Exception {
        for (int round = -warmUpRounds; round < rounds; round++) {
            for (Map.Entry<String, Contender> contender : contenders.entrySet()) {
                long start = System.nanoTime();
                long units = contender.getValue().work();
                if (round >= 0) {
                    millis.computeIfAbsent(contender.getKey(), name -> new ArrayList<>())
                            .add((System.nanoTime() - start) / 1e6 / units);
                }
            }
        }
        return this;
    }

    /** The median time of one unit. */
    double millis(String name) {
        return sorted(millis.get(name).stream()).get(millis.get(name).size() / 2);
    }

    /** One contender's time over another's, round by round: the median and the range. */
    String ratio(String name, String other) {
        List<Double> ratios = sorted(IntStream.range(0, millis.get(name).size())
                .mapToObj(i -> millis.get(name).get(i) / millis.get(other).get(i)));
        return String.format(
                Locale.ROOT,
                "%.3fx (%.3f to %.3f)",
                ratios.get(ratios.size() / 2),
                ratios.get(0),
                ratios.get(ratios.size() - 1));
    }

    private static List<Double> sorted(Stream<Double> values) {
        return values.sorted().toList();
    }

    static long liveHeap() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }
}
