/** Searches the orders of a scenario from the command line. */
@NullMarked
package dev.lockstep.cli.explore;

import org.jspecify.annotations.NullMarked;
