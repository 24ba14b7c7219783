@NullMarked
package dev.lockstep.service.sandbox;

import org.jspecify.annotations.NullMarked;
