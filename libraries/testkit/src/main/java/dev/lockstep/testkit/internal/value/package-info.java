/** Copies users' values, and hides their secrets. */
@NullMarked
package dev.lockstep.testkit.internal.value;

import org.jspecify.annotations.NullMarked;
