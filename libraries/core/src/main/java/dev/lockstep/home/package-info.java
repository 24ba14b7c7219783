/** Keeps Lockstep's own files, processes and secrets on a user's machine. */
@NullMarked
package dev.lockstep.home;

import org.jspecify.annotations.NullMarked;
