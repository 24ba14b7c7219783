/** Tries remedies on a race that has gone wrong, with no change to the code. */
@NullMarked
package dev.lockstep.testkit.internal.trial;

import org.jspecify.annotations.NullMarked;
