/** Tells what a text of SQL is, from its tokens. */
@NullMarked
package dev.lockstep.core.sql;

import org.jspecify.annotations.NullMarked;
