/** Runs a scenario and prints its result. */
@NullMarked
package dev.lockstep.cli.run;

import org.jspecify.annotations.NullMarked;
