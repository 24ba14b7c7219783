@NullMarked
package dev.lockstep.core.schedule;

import org.jspecify.annotations.NullMarked;
