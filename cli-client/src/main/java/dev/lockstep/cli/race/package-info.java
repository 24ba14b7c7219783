/** Fires concurrent requests at the items. */
@NullMarked
package dev.lockstep.cli.race;

import org.jspecify.annotations.NullMarked;
