/** Decides whether a run went wrong, and explains it. */
@NullMarked
package dev.lockstep.service.verify;

import org.jspecify.annotations.NullMarked;
