@NullMarked
package dev.lockstep.cli.launch;

import org.jspecify.annotations.NullMarked;
