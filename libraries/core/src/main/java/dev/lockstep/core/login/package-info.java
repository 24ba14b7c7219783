/** Finds the dialect of a server and logs in to it. */
@NullMarked
package dev.lockstep.core.login;

import org.jspecify.annotations.NullMarked;
