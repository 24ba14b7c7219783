/** Serves scenarios and their runs. */
@NullMarked
package dev.lockstep.service.run;

import org.jspecify.annotations.NullMarked;
