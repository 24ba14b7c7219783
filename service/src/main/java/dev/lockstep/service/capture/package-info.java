@NullMarked
package dev.lockstep.service.capture;

import org.jspecify.annotations.NullMarked;
