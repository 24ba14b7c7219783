@NullMarked
package dev.lockstep.core.judge;

import org.jspecify.annotations.NullMarked;
