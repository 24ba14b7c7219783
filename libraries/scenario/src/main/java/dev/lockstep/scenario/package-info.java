/** Reads, checks and writes scenario files. */
@NullMarked
package dev.lockstep.scenario;

import org.jspecify.annotations.NullMarked;
