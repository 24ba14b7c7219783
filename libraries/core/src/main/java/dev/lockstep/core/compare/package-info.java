/** Compares what two executions gave, with generated values masked. */
@NullMarked
package dev.lockstep.core.compare;

import org.jspecify.annotations.NullMarked;
