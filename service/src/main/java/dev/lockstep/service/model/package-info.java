@NullMarked
package dev.lockstep.service.model;

import org.jspecify.annotations.NullMarked;
