/** Runs the transactions of a scenario in one order. */
@NullMarked
package dev.lockstep.service.engine;

import org.jspecify.annotations.NullMarked;
