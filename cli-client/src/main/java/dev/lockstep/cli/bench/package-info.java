/** Measures locking strategies under load. */
@NullMarked
package dev.lockstep.cli.bench;

import org.jspecify.annotations.NullMarked;
