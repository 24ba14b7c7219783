/** Turns tasks, effects and uses of shared state into operations. */
@NullMarked
package dev.lockstep.testkit.internal.outside;

import org.jspecify.annotations.NullMarked;
