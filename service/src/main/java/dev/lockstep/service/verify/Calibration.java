package dev.lockstep.service.verify;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.ValuePath;
import dev.lockstep.core.schedule.ReplayPolicy;
import dev.lockstep.service.engine.ScenarioRunner;
import dev.lockstep.service.engine.ScenarioTrace;
import dev.lockstep.service.engine.StepTrace;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Learns which of a plan's values are generated, by playing a serial order more than once. */
final class Calibration implements GeneratedValues.Given {
    private static final Pattern WHOLE_SECONDS =
            Pattern.compile("\\d{4}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d(:\\d\\d)?(Z|[+-].*)?");

    /** A coin falls the same way in all of these once in 65,000 times. */
    private static final int RANDOM_SAMPLES = 16;

    final GeneratedValues generated = new GeneratedValues(this);

    private final Set<SerialOrder> done = new HashSet<>();
    private final Set<String> given = ConcurrentHashMap.newKeySet();
    private volatile Set<ValuePath> keys = Set.of();
    private volatile @Nullable Instant givenAt;

    /** One at a time, so that nobody judges by half of what an order has to teach. */
    synchronized void learn(ScenarioRunner runner, SerialOrder order, ScenarioTrace first) {
        if (first.anyWaited() || !done.add(order)) {
            return;
        }
        if (givenAt == null) {
            ScenarioTrace nothing = runner.playSerially(List.of(), false);
            given.addAll(Differences.observe(nothing).values());
            keys = runner.primaryKeys();
            givenAt = runner.givenAt().orElse(nothing.start());
        }
        Observations observed = Differences.observe(first);
        first.aftermath()
                .gone()
                .keySet()
                .forEach(table ->
                        given.addAll(observed.only(fact -> fact.source().equals(new Source.Gone(table)))
                                .values()));
        // Within one second, a time in whole seconds would pass for a constant.
        if (runner.plan().readsClock()
                || observed.values().stream()
                        .anyMatch(value -> !given.contains(value)
                                && WHOLE_SECONDS.matcher(value).matches())) {
            ReplayPolicy.awaitSecondAfter(first.end());
        }
        // A scenario has no cache or thread of its own, so whatever else varies is drawn at random too.
        int samples = first.steps().values().stream().anyMatch(StepTrace::drawsAtRandom) ? RANDOM_SAMPLES : 1;
        for (int sample = 0; sample < samples; sample++) {
            generated
                    .learn(observed, Differences.observe(runner.playSerially(order.allSteps(), false)))
                    .forEach(varying -> generated.leaveOut(varying.place()));
        }
        if (first.steps().values().stream().anyMatch(StepTrace::mayDrawIds)) {
            // Copies of ids show when the counters start elsewhere. What is only worked out from one stays as it is.
            generated.learn(observed, Differences.observe(runner.playSerially(order.allSteps(), true)));
        }
    }

    synchronized boolean foundNothing() {
        return !done.isEmpty() && generated.masked().isEmpty();
    }

    @Override
    public boolean isKey(ValuePath place) {
        return keys.contains(place);
    }

    @Override
    public Optional<Instant> held(String value) {
        return given.contains(value) ? Optional.ofNullable(givenAt) : Optional.empty();
    }

    /** What is not compared as it stands, and how it is instead. */
    List<String> notes() {
        return generated.masked().entrySet().stream()
                .map(masked -> "The verdict leaves out values that differ from one replay to the next ("
                        + masked.getKey() + "): "
                        + masked.getValue().stream()
                                .map(place -> place.path()
                                        + (place.source() instanceof Source.Seen seen
                                                ? " at step " + (seen.step() + 1)
                                                : " of " + place.source()))
                                .distinct()
                                .collect(joining(", "))
                        + ".")
                .toList();
    }
}
