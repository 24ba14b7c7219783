package dev.lockstep.result;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import java.util.List;
import java.util.Map;

/**
 * Which settings keep a scenario safe in every order.
 *
 * @param usesItem whether versioning makes a difference to the scenario
 * @param safe those with no failure first, and then the least intrusive
 * @param inapplicable settings with which the scenario cannot run, or has too many orders to tell
 */
public record Advice(
        String scenario,
        Environment environment,
        boolean usesItem,
        List<Safe> safe,
        List<Unsafe> unsafe,
        List<Inapplicable> inapplicable,
        List<String> notes) {

    /**
     * Settings with no anomaly, and their price in orders with a wait and orders with a failure.
     *
     * @param code the annotations and calls that make these settings
     * @param alsoSafeAt the other levels at which the rest of these settings is safe
     * @param redundant whether they only add to, or vary, simpler settings that are safe already
     * @param exactCounts as in an {@link Exploration}
     */
    public record Safe(
            Settings settings,
            long interleavings,
            long waits,
            long failed,
            Map<String, Long> failures,
            List<String> code,
            List<Isolation> alsoSafeAt,
            boolean redundant,
            Map<String, String> exactCounts) {
        public Safe {
            exactCounts = requireNonNullElse(exactCounts, Map.of());
        }

        public Safe(
                Settings settings,
                long interleavings,
                long waits,
                long failed,
                Map<String, Long> failures,
                List<String> code,
                List<Isolation> alsoSafeAt,
                boolean redundant) {
            this(settings, interleavings, waits, failed, failures, code, alsoSafeAt, redundant, Map.of());
        }
    }

    /** Settings with the first anomaly that was found. */
    public record Unsafe(Settings settings, RunResult witness) {}

    public record Inapplicable(Settings settings, String reason) {}
}
