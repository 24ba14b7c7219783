/** Holds the configuration of the service. */
@NullMarked
package dev.lockstep.service;

import org.jspecify.annotations.NullMarked;
