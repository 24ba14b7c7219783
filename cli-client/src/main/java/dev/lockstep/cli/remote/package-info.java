@NullMarked
package dev.lockstep.cli.remote;

import org.jspecify.annotations.NullMarked;
