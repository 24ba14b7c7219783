@NullMarked
package dev.lockstep.service.explore;

import org.jspecify.annotations.NullMarked;
