/** Starts a service for a command. */
@NullMarked
package dev.lockstep.cli.launch;

import org.jspecify.annotations.NullMarked;
