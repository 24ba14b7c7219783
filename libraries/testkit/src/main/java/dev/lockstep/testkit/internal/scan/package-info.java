/** Races what has been recorded. */
@NullMarked
package dev.lockstep.testkit.internal.scan;

import org.jspecify.annotations.NullMarked;
