/** Takes back what a race wrote to a user's database, and nothing else. */
@NullMarked
package dev.lockstep.core.undo;

import org.jspecify.annotations.NullMarked;
