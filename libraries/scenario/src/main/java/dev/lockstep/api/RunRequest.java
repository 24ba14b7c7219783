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
 * @param everyOrder for an exploration or advice: also play the orders that cannot differ from one that was played
 * @param maxOrders for an exploration, or each setting of advice: stop after playing this many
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
        @Nullable SettingsGrid grid,
        @Nullable Boolean everyOrder,
        @Nullable Integer maxOrders) {

    public RunRequest(
            @Nullable Object scenario,
            @Nullable Settings settings,
            @Nullable String name,
            @Nullable String timeLimit,
            @Nullable Boolean allowOpen,
            @Nullable Integer sample,
            @Nullable Long seed,
            @Nullable SettingsGrid grid) {
        this(scenario, settings, name, timeLimit, allowOpen, sample, seed, grid, null, null);
    }

    public RunRequest playing(boolean every, @Nullable Integer most) {
        return new RunRequest(
                scenario, settings, name, timeLimit, allowOpen, sample, seed, grid, every ? true : null, most);
    }

    public RunRequest sampling(@Nullable Integer orders, @Nullable Long from) {
        return new RunRequest(
                scenario, settings, name, timeLimit, allowOpen, orders, from, grid, everyOrder, maxOrders);
    }

    public RunRequest over(SettingsGrid values) {
        return new RunRequest(
                scenario, settings, name, timeLimit, allowOpen, sample, seed, values, everyOrder, maxOrders);
    }
}
