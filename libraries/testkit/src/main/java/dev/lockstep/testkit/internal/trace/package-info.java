/** Holds what happened in one execution. */
@NullMarked
package dev.lockstep.testkit.internal.trace;

import org.jspecify.annotations.NullMarked;
