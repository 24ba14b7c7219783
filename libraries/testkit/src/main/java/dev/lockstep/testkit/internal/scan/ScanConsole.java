package dev.lockstep.testkit.internal.scan;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.logging.Logger;
import java.util.stream.Stream;

/** Shows the progress of the races. What the application prints meanwhile, such as the errors that they provoke, goes to a file. */
final class ScanConsole implements AutoCloseable {
    private final PrintStream out = System.out;
    private final PrintStream err = System.err;
    private final PrintStream log;
    private final Logger root = Logger.getLogger("");
    private final java.util.logging.Handler[] handlers = root.getHandlers();
    private final java.util.logging.Handler toLog;

    ScanConsole(Path file) {
        try {
            log = new PrintStream(
                    new java.io.BufferedOutputStream(new FileOutputStream(file.toFile(), true)), false, UTF_8);
        } catch (IOException e) {
            throw new RaceException("cannot write " + file + ": " + e.getMessage());
        }
        System.setOut(log);
        System.setErr(log);
        // A handler of Java's logging, as Quarkus has, keeps the stream that it was made with.
        toLog = new java.util.logging.StreamHandler(log, new java.util.logging.SimpleFormatter());
        Stream.of(handlers).forEach(root::removeHandler);
        root.addHandler(toLog);
    }

    /** The log has it too, so that its lines can be told apart by race. */
    void say(String line) {
        toLog.flush();
        log.println("Lockstep: " + line);
        out.println("Lockstep: " + Text.printable(line));
    }

    @Override
    public void close() {
        root.removeHandler(toLog);
        Stream.of(handlers).forEach(root::addHandler);
        System.setOut(out);
        System.setErr(err);
        toLog.close();
    }
}
