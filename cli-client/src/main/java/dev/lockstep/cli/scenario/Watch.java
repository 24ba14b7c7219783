package dev.lockstep.cli.scenario;

import static java.util.Objects.requireNonNull;

import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --watch}: plays a scenario again whenever its file is saved. */
public class Watch {

    /** Polling works wherever the file lies, and however an editor replaces it. */
    private static final long POLL_NANOS = 50_000_000;

    @Option(names = "--watch", order = 7, description = "Keep the service, and play again each time the file is saved.")
    boolean on;

    private @Nullable Path file;
    private long played;

    /** A play is not worth finishing. */
    private static final class Outdated extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /** Runs a command once or, with the flag, until Ctrl-C. A mistake in the file then ends only that play. */
    public int run(String scenario, PlayOptions options, Terminal terminal, IntSupplier command) {
        if (!on) {
            return command.getAsInt();
        }
        file = existing(scenario);
        options.keepService(terminal);
        while (!Thread.currentThread().isInterrupted()) {
            played = stamp();
            try {
                var unused = command.getAsInt();
            } catch (InputException e) {
                terminal.error(e.reason());
            } catch (Outdated e) {
                terminal.note("Stopped, because the file has changed.");
            }
            terminal.out().flush();
            terminal.note("Watching " + scenario + ". Ctrl-C stops.");
            awaitSave();
            terminal.note("\n" + scenario + " was saved at "
                    + LocalTime.now(ZoneId.systemDefault()).withNano(0) + ".");
        }
        return Subcommand.RAN;
    }

    /** Ends the command that calls it, if the file has been saved since that began. */
    public void requireCurrent() {
        if (on && stamp() != played) {
            throw new Outdated();
        }
    }

    private static Path existing(String scenario) {
        try {
            if (Files.isRegularFile(Path.of(scenario))) {
                return Path.of(scenario);
            }
        } catch (InvalidPathException noFile) {
            // Reported below.
        }
        throw new InputException(
                Catalogue.names().contains(scenario)
                        ? "--watch needs a file. Make one with `lockstep show " + scenario + " > " + scenario
                                + ".yaml`."
                        : scenario + ": no such file");
    }

    /** An editor can write in several goes, or take the file away for a moment, so it has to stand still. */
    private void awaitSave() {
        long last = played;
        while (!Thread.currentThread().isInterrupted()) {
            LockSupport.parkNanos(POLL_NANOS);
            long now = stamp();
            if (now != played && now == last && now != 0) {
                return;
            }
            last = now;
        }
    }

    /** Changes with each save. Zero if there is no file. */
    private long stamp() {
        try {
            Path watched = requireNonNull(file);
            return Files.getLastModifiedTime(watched).to(TimeUnit.MICROSECONDS) * 31 + Files.size(watched);
        } catch (IOException gone) {
            return 0;
        }
    }
}
