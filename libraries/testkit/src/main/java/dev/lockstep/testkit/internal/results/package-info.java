/** What a scan has come to: as data, in its files, and on the console. */
@NullMarked
package dev.lockstep.testkit.internal.results;

import org.jspecify.annotations.NullMarked;
