package dev.lockstep.cli.text;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Environment;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Lays results out with isolation levels down and versionings across: one table for each value of the other settings. */
public final class SettingsTable {
    private SettingsTable() {}

    public static <T> void add(
            Document report,
            boolean usesItem,
            List<T> results,
            Function<T, Settings> settings,
            Function<T, List<Span>> cell) {
        Map<Settings, List<T>> tables = results.stream()
                .collect(Collectors.groupingBy(
                        settings.andThen(all -> new Settings(null, null, all.snapshotIsolation(), all.lockMode())),
                        LinkedHashMap::new,
                        Collectors.toList()));
        tables.forEach((shared, members) -> {
            List<Versioning> across = members.stream()
                    .map(settings)
                    .map(Settings::versioningOrNone)
                    .distinct()
                    .toList();
            Map<String, List<List<Span>>> rows = new LinkedHashMap<>();
            for (T member : members) {
                Settings own = settings.apply(member);
                rows.computeIfAbsent(requireNonNull(own.isolation()).keyword(), level -> {
                            List<List<Span>> row = new ArrayList<>(Collections.nCopies(across.size() + 1, List.of()));
                            row.set(0, Document.cell(level));
                            return row;
                        })
                        .set(across.indexOf(own.versioningOrNone()) + 1, cell.apply(member));
            }
            if (tables.size() > 1) {
                report.say(Tone.STRONG.of(shared.describe().isEmpty() ? "lock mode none" : shared.describe()));
            }
            report.table(
                    Stream.concat(
                                    Stream.of(usesItem ? "isolation \\ version" : "isolation"),
                                    across.stream().map(kind -> usesItem ? kind.keyword() : "result"))
                            .toList(),
                    List.copyOf(rows.values()));
        });
    }

    /** The server, and the settings off the table's axes if all results share them. */
    public static String caption(Environment environment, List<Settings> all) {
        List<String> shared = all.stream()
                .map(settings -> new Settings(null, null, settings.snapshotIsolation(), settings.lockMode()).describe())
                .distinct()
                .toList();
        return environment.describe() + (shared.size() == 1 && !shared.get(0).isEmpty() ? ", " + shared.get(0) : "");
    }
}
