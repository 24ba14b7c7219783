/** Makes a fault really happen to a connection, and leaves the pool whole afterwards. */
@NullMarked
package dev.lockstep.testkit.internal.fault;

import org.jspecify.annotations.NullMarked;
