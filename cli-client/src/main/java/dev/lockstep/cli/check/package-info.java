@NullMarked
package dev.lockstep.cli.check;

import org.jspecify.annotations.NullMarked;
