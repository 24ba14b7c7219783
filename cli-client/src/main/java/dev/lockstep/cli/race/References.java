package dev.lockstep.cli.race;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.api.ItemView;
import dev.lockstep.api.Trace;
import dev.lockstep.cli.command.Parallel;
import dev.lockstep.cli.remote.ItemClient;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Shows reference scenarios 1 to 3 with real requests. */
final class References {
    private final ItemClient items;

    References(ItemClient items) {
        this.items = items;
    }

    List<Reference> demonstrate() {
        List<Supplier<Reference>> all =
                List.of(this::versionsAdvance, this::unchangedDataIsNotWritten, this::oneSelect);
        return Parallel.map(all, all.size(), Supplier::get);
    }

    private Reference versionsAdvance() {
        List<Trace> counted = write(Versioning.INT, null, "one", "two");
        Trace stamped = write(Versioning.TIMESTAMP, null, "one").get(0);
        List<Object> numbers = List.of(
                version(counted.get(0).read()),
                version(counted.get(0).committed()),
                version(counted.get(1).committed()));
        Instant stamp = Instant.parse(version(stamped.committed()).toString());
        Instant saved = Instant.parse(requireNonNull(stamped.saveAt())).truncatedTo(ChronoUnit.MICROS);
        return new Reference(
                1,
                "Each UPDATE advances the version",
                List.of(
                        "int        " + numbers.stream().map(String::valueOf).collect(joining(" → ")),
                        "timestamp  " + version(stamped.read()) + " → " + stamp),
                numbers.equals(List.of(0L, 1L, 2L))
                        && !stamp.isBefore(saved)
                        && !stamp.isAfter(Instant.parse(stamped.endedAt())));
    }

    private Reference unchangedDataIsNotWritten() {
        Trace same = write(Versioning.INT, null, "start").get(0);
        return new Reference(
                2,
                "Saving unchanged data sends no UPDATE",
                List.of(count(same, "select") + " SELECT, " + count(same, "update") + " UPDATE; version "
                        + version(same.read()) + " → " + version(same.committed())),
                count(same, "update") == 0 && version(same.read()).equals(version(same.committed())));
    }

    private Reference oneSelect() {
        Map<String, List<String>> levelsByObservation = new LinkedHashMap<>();
        boolean holds = true;
        for (Isolation level : Isolation.values()) {
            Trace trace = write(Versioning.INT, level, "one").get(0);
            String observation = "2 finds, " + count(trace, "select") + " SELECT; version " + version(trace.afterSave())
                    + " after the save, " + version(trace.committed()) + " after the commit";
            levelsByObservation
                    .computeIfAbsent(observation, key -> new ArrayList<>())
                    .add(level.keyword());
            holds &= count(trace, "select") == 1
                    && version(trace.afterSave()).equals(version(trace.read()))
                    && !version(trace.committed()).equals(version(trace.read()));
        }
        List<String> observed = levelsByObservation.entrySet().stream()
                .map(seen -> seen.getKey() + ", at "
                        + (levelsByObservation.size() == 1
                                ? "every isolation level"
                                : String.join(", ", seen.getValue())))
                .toList();
        return new Reference(3, "A second find sends no SELECT, and the version changes at flush", observed, holds);
    }

    /** Writes each value to a new row, in a transaction of its own. */
    private List<Trace> write(Versioning versioning, @Nullable Isolation isolation, String... values) {
        ItemView row = items.create(versioning, "start");
        Settings settings = new Settings(isolation, versioning, null, null);
        List<Trace> traces = Arrays.stream(values)
                .map(value -> items.readModifyWrite(settings, row, value, Duration.ZERO)
                        .orThrow())
                .toList();
        items.delete(versioning, row);
        return traces;
    }

    private static Object version(@Nullable ItemView item) {
        return requireNonNull(requireNonNull(item).version());
    }

    private static long count(Trace trace, String verb) {
        return trace.sql().stream().filter(sql -> sql.startsWith(verb)).count();
    }
}
