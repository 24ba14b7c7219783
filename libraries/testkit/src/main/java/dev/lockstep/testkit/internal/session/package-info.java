/** Knows the server session behind each watched connection. */
@NullMarked
package dev.lockstep.testkit.internal.session;

import org.jspecify.annotations.NullMarked;
