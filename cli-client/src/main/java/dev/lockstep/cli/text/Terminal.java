package dev.lockstep.cli.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.lockstep.core.text.Text;
import dev.lockstep.home.Secrets;
import java.io.PrintWriter;

/** Where a command writes: results to standard output, everything else to standard error. */
public final class Terminal {
    private static final String ERASE_LINE = "\r\u001b[K";

    private final PrintWriter out;
    private final PrintWriter err;
    private final boolean colour;
    private final boolean live;
    private boolean progressShown;
    private volatile boolean interrupted;

    /**
     * Writes to the given streams.
     *
     * @param live whether standard error is a terminal, on which a line can be redrawn
     */
    public Terminal(PrintWriter out, PrintWriter err, boolean colour, boolean live) {
        this.out = out;
        this.err = err;
        this.colour = colour;
        this.live = live;
    }

    public static Terminal ofProcess() {
        boolean dumb = "dumb".equals(System.getenv("TERM"));
        boolean noColour = !requireNonNullElse(System.getenv("NO_COLOR"), "").isEmpty();
        Terminal terminal = new Terminal(
                new PrintWriter(System.out, false, UTF_8),
                new PrintWriter(System.err, true, UTF_8),
                isTerminal("out") && !dumb && !noColour,
                isTerminal("err") && !dumb);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> terminal.interrupted = true, "lockstep-interrupt"));
        return terminal;
    }

    /** Java cannot ask about one stream alone, so the launcher does. */
    @SuppressWarnings("SystemConsoleNull")
    private static boolean isTerminal(String stream) {
        String told = System.getProperty("lockstep.terminal");
        return told == null ? System.console() != null : told.contains(stream);
    }

    public PrintWriter out() {
        clearProgress();
        return out;
    }

    public PrintWriter err() {
        clearProgress();
        return err;
    }

    public boolean colour() {
        return colour;
    }

    public void note(String message) {
        message.lines().map(Text::printable).forEach(err()::println);
    }

    public void error(String message) {
        // After Ctrl-C, requests fail because the service is being stopped, which is no news.
        if (!interrupted) {
            note("lockstep: " + Secrets.redact(message));
        }
    }

    /** A line that the next one replaces. Shown on a terminal only. */
    public synchronized void progress(String message) {
        if (live) {
            err.print(ERASE_LINE + Text.printable(message));
            err.flush();
            progressShown = true;
        }
    }

    private synchronized void clearProgress() {
        if (progressShown) {
            err.print(ERASE_LINE);
            err.flush();
            progressShown = false;
        }
    }
}
