/** Holds what all commands share. */
@NullMarked
package dev.lockstep.cli.command;

import org.jspecify.annotations.NullMarked;
