package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.locks.LockRecorder;
import dev.lockstep.testkit.internal.spec.FaultPlan;
import java.time.Duration;
import java.util.Optional;

/**
 * How an execution is run.
 *
 * @param splitsCommits whether a write under auto-commit and its commit are two operations, as they are unless no calls overlap
 * @param locks only the one that is reported has its locks recorded
 * @param delay how long each operation is held up
 * @param faults those that can be chosen
 */
record Manner(boolean splitsCommits, Optional<LockRecorder> locks, Duration delay, FaultPlan faults) {}
