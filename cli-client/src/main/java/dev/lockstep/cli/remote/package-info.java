/** Calls the routes of the service. */
@NullMarked
package dev.lockstep.cli.remote;

import org.jspecify.annotations.NullMarked;
