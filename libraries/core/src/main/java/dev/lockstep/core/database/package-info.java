@NullMarked
package dev.lockstep.core.database;

import org.jspecify.annotations.NullMarked;
