/** Holds the settings under which a scenario runs. */
@NullMarked
package dev.lockstep.settings;

import org.jspecify.annotations.NullMarked;
