@NullMarked
package dev.lockstep.service.item;

import org.jspecify.annotations.NullMarked;
