package dev.lockstep.core.text;

/** What a piece of text means. Colour only ever repeats what the words say. */
public enum Tone {
    PLAIN("0"),
    STRONG("1"),
    FAINT("2"),
    /** Never wrapped, so that an IDE can link it and a user can paste it. */
    VERBATIM("2"),
    GOOD("32"),
    BAD("1;31"),
    WARNING("33");

    private final String code;

    Tone(String code) {
        this.code = code;
    }

    String paint(String text) {
        return this == PLAIN || text.isBlank() ? text : "\u001b[" + code + "m" + text + "\u001b[0m";
    }

    public Span of(String text) {
        return new Span(text, this);
    }
}
