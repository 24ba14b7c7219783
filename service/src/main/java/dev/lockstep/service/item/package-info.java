/** Serves the items that the command line races. */
@NullMarked
package dev.lockstep.service.item;

import org.jspecify.annotations.NullMarked;
