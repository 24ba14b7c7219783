/** Runs one race from end to end, and is no part of the public API. */
@NullMarked
package dev.lockstep.testkit.internal;

import org.jspecify.annotations.NullMarked;
