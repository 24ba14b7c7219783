package dev.lockstep.testkit.internal.spec;

import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * What the system properties ask of a scan.
 *
 * @param fails whether a finding that has not been accepted fails the build
 * @param timeLimit of one race
 */
public record ScanOptions(boolean fails, boolean faults, Duration timeLimit, RaceSpec.@Nullable Account observer) {
    private static final String SCAN = "lockstep.scan";
    private static final List<String> KNOWN = List.of(SCAN + ".faults", SCAN + ".seconds", SCAN + ".observer");

    /** Empty if no scan is asked for. A value that cannot be read is refused. */
    public static Optional<ScanOptions> current() {
        return of(System.getProperties());
    }

    public static Optional<ScanOptions> of(Properties given) {
        given.stringPropertyNames().stream()
                .filter(name -> name.startsWith(SCAN + ".") && !KNOWN.contains(name))
                .findFirst()
                .ifPresent(name -> {
                    throw new RaceException(
                            "-D" + name + " is no option of the scan. It has " + Text.list(KNOWN) + ".");
                });
        boolean faults = !choice(given, SCAN + ".faults", "false", "true|false").equals("false");
        String mode = choice(given, SCAN, String.valueOf(faults), "true|fail|false");
        String seconds = given.getProperty(SCAN + ".seconds", "10").strip();
        if (!seconds.matches("[1-9]\\d{0,5}")) {
            throw new RaceException("-D" + SCAN + ".seconds is '" + seconds
                    + "', and has to be the whole seconds that one race may take, such as 30.");
        }
        String[] observer = given.getProperty(SCAN + ".observer", "").split(":", 2);
        if (observer.length == 1 && !observer[0].isEmpty()) {
            throw new RaceException("-D" + SCAN + ".observer has to be user:password.");
        }
        return Optional.of(new ScanOptions(
                        mode.equals("fail"),
                        faults,
                        Duration.ofSeconds(Long.parseLong(seconds)),
                        observer.length == 1 ? null : new RaceSpec.Account(observer[0], observer[1])))
                .filter(options -> !mode.equals("false"));
    }

    /** Maven makes "true" of a property with no value, and Java an empty text. */
    private static String choice(Properties given, String name, String unset, String allowed) {
        String value = given.getProperty(name, unset).strip().toLowerCase(Locale.ROOT);
        if (!value.isEmpty() && !value.matches(allowed)) {
            throw new RaceException("-D" + name + " is '" + given.getProperty(name) + "', and has to be one of "
                    + allowed.replace("|", ", ") + ".");
        }
        return value;
    }
}
