package dev.lockstep.api;

import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.util.List;

/**
 * A scenario as an editor needs it.
 *
 * @param text the scenario in a form with one line for each step; the text as sent, if it has that form
 * @param versionings those that it can run with
 */
public record Outline(
        String name,
        String description,
        String remedy,
        String text,
        Settings settings,
        List<Versioning> versionings,
        boolean usesItem,
        List<Line> steps) {

    /** Begins the first line of a starter that does not run as it is. The rest of that line says what it needs. */
    public static final String UNFINISHED = "# This does not run yet. ";

    /** A step, and its line in the text, counted from 1. */
    public record Line(int line, String tx, String yaml) {}
}
