/** Runs a MySQL server for Lockstep's own tests. */
@NullMarked
package dev.lockstep.testmysql;

import org.jspecify.annotations.NullMarked;
