/** Gives each run tables of its own. */
@NullMarked
package dev.lockstep.service.sandbox;

import org.jspecify.annotations.NullMarked;
