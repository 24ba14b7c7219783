/** Watches a Spring Boot application. */
@NullMarked
package dev.lockstep.testkit.internal.spring;

import org.jspecify.annotations.NullMarked;
