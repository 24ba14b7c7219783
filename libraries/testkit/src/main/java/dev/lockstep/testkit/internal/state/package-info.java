/** Owns the database during a race. */
@NullMarked
package dev.lockstep.testkit.internal.state;

import org.jspecify.annotations.NullMarked;
