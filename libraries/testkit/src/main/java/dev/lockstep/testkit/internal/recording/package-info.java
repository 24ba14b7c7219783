/** Records the calls of a suite's ordinary tests, with all that it takes to make them again. */
@NullMarked
package dev.lockstep.testkit.internal.recording;

import org.jspecify.annotations.NullMarked;
