@NullMarked
package dev.lockstep.cli.explore;

import org.jspecify.annotations.NullMarked;
