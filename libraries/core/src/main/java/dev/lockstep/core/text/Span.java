package dev.lockstep.core.text;

/** Text in one tone. It can be a user's: renderers escape it. */
public record Span(String text, Tone tone) {}
