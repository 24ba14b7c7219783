/** Copies the rows of a database, and tells what a statement can change and what has changed. */
@NullMarked
package dev.lockstep.core.snapshot;

import org.jspecify.annotations.NullMarked;
