/** Checks and describes the server that the service uses. */
@NullMarked
package dev.lockstep.service.database;

import org.jspecify.annotations.NullMarked;
