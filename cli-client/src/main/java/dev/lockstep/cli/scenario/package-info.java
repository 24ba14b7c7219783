/** Lists, shows, starts and loads scenarios. */
@NullMarked
package dev.lockstep.cli.scenario;

import org.jspecify.annotations.NullMarked;
