/** Searches the orders of a scenario, and the settings that make it safe. */
@NullMarked
package dev.lockstep.service.explore;

import org.jspecify.annotations.NullMarked;
