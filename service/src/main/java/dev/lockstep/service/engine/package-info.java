@NullMarked
package dev.lockstep.service.engine;

import org.jspecify.annotations.NullMarked;
