/** Tells which lock a session waits for, and why a deadlock arose. */
@NullMarked
package dev.lockstep.core.locks;

import org.jspecify.annotations.NullMarked;
