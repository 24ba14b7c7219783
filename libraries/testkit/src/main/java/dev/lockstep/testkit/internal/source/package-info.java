/** Writes the Java source of a race test. */
@NullMarked
package dev.lockstep.testkit.internal.source;

import org.jspecify.annotations.NullMarked;
