@NullMarked
package dev.lockstep.core.embedded;

import org.jspecify.annotations.NullMarked;
