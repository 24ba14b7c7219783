/** Decides whether an execution went wrong, and confirms it. */
@NullMarked
package dev.lockstep.testkit.internal.verify;

import org.jspecify.annotations.NullMarked;
