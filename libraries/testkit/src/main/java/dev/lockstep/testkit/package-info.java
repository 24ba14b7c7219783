/** Races the database calls of a user's own code in a test. */
@NullMarked
package dev.lockstep.testkit;

import org.jspecify.annotations.NullMarked;
