/** Turns JDBC calls into operations. */
@NullMarked
package dev.lockstep.testkit.internal.jdbc;

import org.jspecify.annotations.NullMarked;
