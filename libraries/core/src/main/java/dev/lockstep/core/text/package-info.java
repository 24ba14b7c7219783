/** Lays out reports as text, Markdown and HTML. */
@NullMarked
package dev.lockstep.core.text;

import org.jspecify.annotations.NullMarked;
