/** Holds scenarios against their expectations. */
@NullMarked
package dev.lockstep.cli.check;

import org.jspecify.annotations.NullMarked;
