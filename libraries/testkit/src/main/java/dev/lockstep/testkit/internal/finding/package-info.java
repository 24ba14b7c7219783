/** Holds what went wrong in an order, and works out its cause. */
@NullMarked
package dev.lockstep.testkit.internal.finding;

import org.jspecify.annotations.NullMarked;
