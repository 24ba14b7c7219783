@NullMarked
package dev.lockstep.core.snapshot;

import org.jspecify.annotations.NullMarked;
