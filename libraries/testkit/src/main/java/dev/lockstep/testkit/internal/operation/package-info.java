/** Joins whatever intercepts a call to the runtime that schedules it. */
@NullMarked
package dev.lockstep.testkit.internal.operation;

import org.jspecify.annotations.NullMarked;
