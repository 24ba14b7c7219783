@NullMarked
package dev.lockstep.api;

import org.jspecify.annotations.NullMarked;
