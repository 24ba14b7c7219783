/** Loads the entities of a user's application. */
@NullMarked
package dev.lockstep.service.model;

import org.jspecify.annotations.NullMarked;
