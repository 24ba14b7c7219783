/** Chooses the next schedule. */
@NullMarked
package dev.lockstep.core.search;

import org.jspecify.annotations.NullMarked;
