/** Tells the user's frames of a stack from those of libraries. */
@NullMarked
package dev.lockstep.testkit.internal.stack;

import org.jspecify.annotations.NullMarked;
