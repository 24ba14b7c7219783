@NullMarked
package dev.lockstep.cli.entities;

import org.jspecify.annotations.NullMarked;
