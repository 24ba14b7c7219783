/** Says what Lockstep needs of a database server. */
@NullMarked
package dev.lockstep.core.database;

import org.jspecify.annotations.NullMarked;
