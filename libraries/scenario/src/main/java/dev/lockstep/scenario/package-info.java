@NullMarked
package dev.lockstep.scenario;

import org.jspecify.annotations.NullMarked;
