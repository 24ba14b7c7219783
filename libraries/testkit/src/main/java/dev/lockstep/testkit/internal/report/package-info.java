/** Puts the result of a race into words. */
@NullMarked
package dev.lockstep.testkit.internal.report;

import org.jspecify.annotations.NullMarked;
