@NullMarked
package dev.lockstep.core.text;

import org.jspecify.annotations.NullMarked;
