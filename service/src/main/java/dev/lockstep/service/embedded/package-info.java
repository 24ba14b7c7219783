@NullMarked
package dev.lockstep.service.embedded;

import org.jspecify.annotations.NullMarked;
