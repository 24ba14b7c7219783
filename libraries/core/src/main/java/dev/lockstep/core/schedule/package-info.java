/** Lets one worker move at a time. */
@NullMarked
package dev.lockstep.core.schedule;

import org.jspecify.annotations.NullMarked;
