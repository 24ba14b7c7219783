/** Finds the classes of a user's application. */
@NullMarked
package dev.lockstep.cli.entities;

import org.jspecify.annotations.NullMarked;
