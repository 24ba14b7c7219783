@NullMarked
package dev.lockstep.service.mapping;

import org.jspecify.annotations.NullMarked;
