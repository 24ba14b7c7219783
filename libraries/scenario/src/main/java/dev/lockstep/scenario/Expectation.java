package dev.lockstep.scenario;

import dev.lockstep.settings.Database;
import dev.lockstep.settings.SettingsGrid;
import java.util.List;

/**
 * What the runs with certain settings should show.
 *
 * @param databases empty for any
 */
public record Expectation(SettingsGrid when, List<Database> databases, Observation then, int line) {}
