/** Runs work in a transaction with a chosen isolation level and retries. */
@NullMarked
package dev.lockstep.service.transaction;

import org.jspecify.annotations.NullMarked;
