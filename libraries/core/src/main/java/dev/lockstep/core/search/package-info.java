@NullMarked
package dev.lockstep.core.search;

import org.jspecify.annotations.NullMarked;
