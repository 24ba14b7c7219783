/** Reads and writes entities by the names that a scenario gives. */
@NullMarked
package dev.lockstep.service.mapping;

import org.jspecify.annotations.NullMarked;
