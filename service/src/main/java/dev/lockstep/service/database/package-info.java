@NullMarked
package dev.lockstep.service.database;

import org.jspecify.annotations.NullMarked;
