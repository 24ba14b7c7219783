package dev.lockstep.result;

import java.util.List;

/** Several results, as {@code matrix} and {@code run --repeat} give them. */
public record Runs(List<RunResult> runs) {}
