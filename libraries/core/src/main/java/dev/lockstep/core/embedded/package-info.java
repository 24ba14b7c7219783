/** Runs a database server from the class path. */
@NullMarked
package dev.lockstep.core.embedded;

import org.jspecify.annotations.NullMarked;
