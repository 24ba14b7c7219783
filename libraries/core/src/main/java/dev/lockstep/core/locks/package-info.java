@NullMarked
package dev.lockstep.core.locks;

import org.jspecify.annotations.NullMarked;
