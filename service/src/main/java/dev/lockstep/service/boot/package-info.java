@NullMarked
package dev.lockstep.service.boot;

import org.jspecify.annotations.NullMarked;
