@NullMarked
package dev.lockstep.service;

import org.jspecify.annotations.NullMarked;
