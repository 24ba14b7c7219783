/** Holds what a test has asked for. */
@NullMarked
package dev.lockstep.testkit.internal.spec;

import org.jspecify.annotations.NullMarked;
