/** Watches the libraries that applications of any framework use. */
@NullMarked
package dev.lockstep.testkit.internal.common;

import org.jspecify.annotations.NullMarked;
