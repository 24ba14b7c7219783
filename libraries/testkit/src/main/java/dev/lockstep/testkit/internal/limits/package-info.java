/** Holds what cuts a race short, and what it could not cover. */
@NullMarked
package dev.lockstep.testkit.internal.limits;

import org.jspecify.annotations.NullMarked;
