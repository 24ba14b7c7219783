@NullMarked
package dev.lockstep.service.transaction;

import org.jspecify.annotations.NullMarked;
