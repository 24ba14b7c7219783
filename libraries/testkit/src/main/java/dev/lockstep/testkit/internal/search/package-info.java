/** Picks the orders that a race plays. */
@NullMarked
package dev.lockstep.testkit.internal.search;

import org.jspecify.annotations.NullMarked;
