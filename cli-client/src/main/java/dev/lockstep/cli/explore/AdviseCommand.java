package dev.lockstep.cli.explore;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.lockstep.api.RunRequest;
import dev.lockstep.cli.command.ReportOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.scenario.PlayOptions;
import dev.lockstep.cli.scenario.ScenarioSource;
import dev.lockstep.cli.text.SettingsTable;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Span;
import dev.lockstep.core.text.Text;
import dev.lockstep.core.text.Tone;
import dev.lockstep.result.Advice;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Settings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "advise", description = "Find the settings that keep a scenario safe in every order.")
public final class AdviseCommand implements Subcommand {
    @Parameters(paramLabel = "SCENARIO", description = "A file, or a name from `lockstep list`.")
    String scenario;

    @Option(names = "--all", order = 1, description = "List the safe settings too that only add to simpler safe ones.")
    boolean all;

    @Mixin
    ExtentOptions extent;

    @Mixin
    PlayOptions options;

    @Mixin
    ReportOption format;

    @Override
    public int run(Terminal terminal) {
        extent.check(null);
        ScenarioSource source = options.load(scenario);

        RunRequest request = extent.on(options.request(source, Settings.UNSET).over(options.grid()));
        Advice advice;
        try (ServiceClient client = options.connect(terminal)) {
            advice = source.locating(
                    () -> client.stream("/api/advice", request, Advice.class, new ProgressLine(terminal)));
        }
        format.print(terminal, "advise", advice, () -> report(advice));
        return RAN;
    }

    private Document report(Advice advice) {
        List<Settings> tried = Stream.concat(
                        advice.safe().stream().map(Advice.Safe::settings),
                        advice.unsafe().stream().map(Advice.Unsafe::settings))
                .toList();
        Document report = new Document()
                .heading(
                        advice.scenario() + ": " + advice.safe().size() + " of " + Text.count(tried.size(), "setting")
                                + " safe in every order",
                        SettingsTable.caption(
                                advice.environment(),
                                tried.stream()
                                        .map(AdviseCommand::withoutLockMode)
                                        .toList()));
        boolean bothSwitches =
                tried.stream().map(Settings::snapshotIsolation).distinct().count() > 1;
        List<Advice.Safe> shown =
                advice.safe().stream().filter(safe -> all || !safe.redundant()).toList();
        int rank = 0;
        for (Advice.Safe safe : shown) {
            CountText counts = new CountText(safe.exactCounts());
            String price = "Of " + counts.orders("interleavings", safe.interleavings(), "order") + ", with a wait: "
                    + counts.of("waits", safe.waits()) + "; with a failure: "
                    + counts.failures(safe.failed(), safe.failures()) + ".";
            String others = safe.alsoSafeAt().isEmpty()
                    ? ""
                    : " Also safe at "
                            + Text.list(safe.alsoSafeAt().stream()
                                    .map(level -> level.keyword()
                                            + (safe.failed() == 0 && failsAt(advice, safe.settings(), level)
                                                    ? " (with failures)"
                                                    : ""))
                                    .toList())
                            + ".";
            report.say((safe.failed() > 0 ? Tone.WARNING : Tone.GOOD)
                            .of(++rank + ". "
                                    + (bothSwitches ? safe.settings() : withoutSwitch(safe.settings()))
                                            .describe(advice.usesItem())))
                    .details(Stream.concat(
                                    Stream.of(Tone.PLAIN.of(price + others)),
                                    safe.code().stream().map(Tone.FAINT::of))
                            .toList());
        }
        if (advice.safe().isEmpty()) {
            report.say(Tone.BAD.of(
                    advice.inapplicable().isEmpty()
                            ? "None of these settings is safe: the transactions themselves have to change."
                            : "None of these settings is safe. See below for those that were left out."));
        } else if (shown.size() < advice.safe().size()) {
            report.say(advice.safe().size() - shown.size()
                    + " more are safe, and only add to one of these. --all lists them.");
        }
        if (!advice.unsafe().isEmpty()) {
            report.say(Tone.BAD.of("Not safe"))
                    .table(List.of("versioning", "lock mode", "isolation"), unsafeRows(advice, bothSwitches));
        }
        return report.say(advice.notes().stream().map(Tone.PLAIN::of).toList())
                .say(advice.inapplicable().stream()
                        .map(Advice.Inapplicable::reason)
                        .distinct()
                        .map(reason -> Tone.FAINT.of("Left out: " + reason))
                        .toList());
    }

    private static boolean failsAt(Advice advice, Settings settings, Isolation level) {
        Settings there = new Settings(level, null, null, null).or(settings);
        return advice.safe().stream().anyMatch(other -> other.settings().equals(there) && other.failed() > 0);
    }

    private static List<List<List<Span>>> unsafeRows(Advice advice, boolean bothSwitches) {
        Map<List<String>, Set<Isolation>> levels = new LinkedHashMap<>();
        for (Advice.Unsafe unsafe : advice.unsafe()) {
            Settings settings = unsafe.settings();
            String mode = settings.lockModeOrNone().keyword()
                    + (bothSwitches
                            ? ", " + new Settings(null, null, settings.snapshotIsolation(), null).describe()
                            : "");
            levels.computeIfAbsent(
                            List.of(
                                    advice.usesItem()
                                            ? settings.versioningOrNone().keyword()
                                            : "as mapped",
                                    mode),
                            key -> new TreeSet<>())
                    .add(requireNonNull(settings.isolation()));
        }
        return levels.entrySet().stream()
                .map(row -> Document.row(
                        row.getKey().get(0),
                        row.getKey().get(1),
                        row.getValue().stream().map(Isolation::keyword).collect(joining(", "))))
                .toList();
    }

    private static Settings withoutLockMode(Settings settings) {
        return new Settings(settings.isolation(), settings.versioning(), settings.snapshotIsolation(), null);
    }

    private static Settings withoutSwitch(Settings settings) {
        return new Settings(settings.isolation(), settings.versioning(), null, settings.lockMode());
    }
}
