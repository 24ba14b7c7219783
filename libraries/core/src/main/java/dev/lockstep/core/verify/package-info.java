/** Finds a serial order that explains an execution. */
@NullMarked
package dev.lockstep.core.verify;

import org.jspecify.annotations.NullMarked;
