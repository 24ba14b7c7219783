/** Watches a Quarkus application. */
@NullMarked
package dev.lockstep.testkit.internal.quarkus;

import org.jspecify.annotations.NullMarked;
