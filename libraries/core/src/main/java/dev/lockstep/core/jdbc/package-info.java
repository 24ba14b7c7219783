/** Intercepts the statements of a connection. */
@NullMarked
package dev.lockstep.core.jdbc;

import org.jspecify.annotations.NullMarked;
