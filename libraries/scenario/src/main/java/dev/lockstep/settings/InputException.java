package dev.lockstep.settings;

/** What a user gave cannot be used. The message is meant for that user, and needs no stack trace. */
public class InputException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int line;

    public InputException(String message) {
        this(0, message);
    }

    public InputException(int line, String message) {
        super(message);
        this.line = line;
    }

    /** The line of the scenario that is at fault, counted from 1; 0 if there is none. */
    public int line() {
        return line;
    }

    public String reason() {
        return String.valueOf(getMessage());
    }

    /** This mistake at the given line, unless it has one already. */
    public InputException at(int place) {
        return line > 0 ? this : new InputException(place, reason());
    }

    /** This mistake in the form that editors can follow: {@code file:line: cause}. */
    public InputException in(String source) {
        return new InputException(source + (line > 0 ? ":" + line : "") + ": " + reason());
    }
}
