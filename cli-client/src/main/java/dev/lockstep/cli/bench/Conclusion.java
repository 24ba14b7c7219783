package dev.lockstep.cli.bench;

import static java.util.stream.Collectors.joining;

import dev.lockstep.api.Strategy;
import dev.lockstep.core.text.Text;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Names the fastest strategy that lost nothing, if the rounds bear that out. */
final class Conclusion {
    private Conclusion() {}

    static String of(List<Measurement> all) {
        Map<String, List<String>> loadsByFinding = new LinkedHashMap<>();
        byLoad(all)
                .forEach((load, field) -> loadsByFinding
                        .computeIfAbsent(finding(field), finding -> new ArrayList<>())
                        .add(load));
        boolean sweep = byLoad(all).size() > 1;
        String sentence = loadsByFinding.entrySet().stream()
                .map(finding -> finding.getKey()
                        + (!sweep
                                ? ""
                                : loadsByFinding.size() == 1
                                        ? " under every load"
                                        : " with " + Text.list(finding.getValue())))
                .collect(joining("; "));
        return Character.toUpperCase(sentence.charAt(0)) + sentence.substring(1) + ".";
    }

    static Map<String, List<Measurement>> byLoad(List<Measurement> all) {
        return all.stream().collect(Collectors.groupingBy(Measurement::load, LinkedHashMap::new, Collectors.toList()));
    }

    /** A winner must be ahead in every round. Between two equals, that happens by chance once in sixteen runs. */
    private static String finding(List<Measurement> field) {
        // That a strategy with no protection happened to lose nothing is no reason to use it.
        List<Measurement> sound = field.stream()
                .filter(one -> one.lostUpdates() == 0
                        && one.committed() > 0
                        && !one.name().equals(Strategy.NONE.keyword()))
                .sorted(Comparator.comparingDouble(Measurement::commitsPerSecond)
                        .reversed())
                .toList();
        if (sound.isEmpty()) {
            return "none of these strategies can be trusted to lose nothing";
        }
        Measurement best = sound.get(0);
        List<String> level = sound.stream()
                .filter(other -> !alwaysAhead(best, other))
                .map(Measurement::name)
                .sorted()
                .toList();
        return level.size() == 1
                ? "the fastest strategy that lost nothing is " + best.name()
                : "this run cannot tell " + Text.list(level) + " apart";
    }

    private static boolean alwaysAhead(Measurement one, Measurement other) {
        return IntStream.range(0, one.rounds().size())
                .allMatch(round -> one.rounds().get(round) > other.rounds().get(round));
    }
}
