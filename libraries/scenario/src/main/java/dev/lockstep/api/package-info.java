/** Holds the requests and replies of the service's routes. */
@NullMarked
package dev.lockstep.api;

import org.jspecify.annotations.NullMarked;
