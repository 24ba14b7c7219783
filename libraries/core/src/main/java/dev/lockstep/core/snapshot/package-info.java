/** Copies the rows of a database, tells what changed, and puts them back. */
@NullMarked
package dev.lockstep.core.snapshot;

import org.jspecify.annotations.NullMarked;
