@NullMarked
package dev.lockstep.service.judge;

import org.jspecify.annotations.NullMarked;
