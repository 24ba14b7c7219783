package dev.lockstep.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import org.jspecify.annotations.Nullable;

/**
 * A scenario to run, explore or advise on.
 *
 * @param scenario the scenario as an object, as YAML text, or by its name in the catalogue
 * @param name what to call a scenario that has no name
 * @param timeLimit how long one run may take, such as {@code 5s}
 * @param allowOpen whether transactions may be left open, to be rolled back
 * @param sample for an exploration: play this many orders at random instead of all
 * @param grid for advice: the values to try of each setting
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record RunRequest(
        @Nullable Object scenario,
        @Nullable Settings settings,
        @Nullable String name,
        @Nullable String timeLimit,
        @Nullable Boolean allowOpen,
        @Nullable Integer sample,
        @Nullable Long seed,
        @Nullable SettingsGrid grid) {

    public RunRequest sampling(@Nullable Integer orders, @Nullable Long from) {
        return new RunRequest(scenario, settings, name, timeLimit, allowOpen, orders, from, grid);
    }

    public RunRequest over(SettingsGrid values) {
        return new RunRequest(scenario, settings, name, timeLimit, allowOpen, sample, seed, values);
    }
}
