/** Speaks to PostgreSQL. */
@NullMarked
package dev.lockstep.core.database.postgres;

import org.jspecify.annotations.NullMarked;
