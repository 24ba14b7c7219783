@NullMarked
package dev.lockstep.result;

import org.jspecify.annotations.NullMarked;
