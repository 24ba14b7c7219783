@NullMarked
package dev.lockstep.home;

import org.jspecify.annotations.NullMarked;
