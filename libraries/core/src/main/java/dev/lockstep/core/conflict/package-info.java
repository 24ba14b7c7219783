/** Tells which operations commute. */
@NullMarked
package dev.lockstep.core.conflict;

import org.jspecify.annotations.NullMarked;
