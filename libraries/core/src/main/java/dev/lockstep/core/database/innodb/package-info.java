/** Speaks to MariaDB and MySQL. */
@NullMarked
package dev.lockstep.core.database.innodb;

import org.jspecify.annotations.NullMarked;
