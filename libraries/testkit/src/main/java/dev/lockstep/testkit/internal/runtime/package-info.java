/** Runs one schedule. */
@NullMarked
package dev.lockstep.testkit.internal.runtime;

import org.jspecify.annotations.NullMarked;
