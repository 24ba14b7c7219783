/** Starts the service and its database. */
@NullMarked
package dev.lockstep.service.boot;

import org.jspecify.annotations.NullMarked;
