/** Holds the built-in entities. */
@NullMarked
package dev.lockstep.entity;

import org.jspecify.annotations.NullMarked;
