/** Compares saved results. */
@NullMarked
package dev.lockstep.cli.diff;

import org.jspecify.annotations.NullMarked;
