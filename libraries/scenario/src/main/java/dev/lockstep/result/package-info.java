/** Holds the results of runs and explorations. */
@NullMarked
package dev.lockstep.result;

import org.jspecify.annotations.NullMarked;
