package dev.lockstep.cli.check;

import static java.util.Objects.requireNonNull;

import dev.lockstep.api.ServerInfo;
import dev.lockstep.cli.scenario.PlayOptions;
import dev.lockstep.cli.scenario.ScenarioSource;
import dev.lockstep.result.RunResult;
import dev.lockstep.scenario.Expectation;
import dev.lockstep.scenario.ItemRules;
import dev.lockstep.scenario.Observation;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Works out which runs the expect blocks speak of, and holds the blocks against them. */
final class Checker {
    /** An expect block with the runs that it is about, or the reason why there are none. */
    private record Block(
            ScenarioSource source, Expectation expectation, List<PlayOptions.Job> jobs, String objection) {}

    private final ServerInfo server;
    private final SettingsGrid flags;
    private final ToDoubleFunction<PlayOptions.Job> seconds;

    Checker(ServerInfo server, SettingsGrid flags, ToDoubleFunction<PlayOptions.Job> seconds) {
        this.seconds = seconds;
        this.server = server;
        this.flags = flags;
    }

    /**
     * Plays and checks.
     *
     * @param mistakes where the player notes, by origin, why a scenario gave no result
     */
    Checks check(
            List<ScenarioSource> sources,
            Function<List<PlayOptions.Job>, List<Optional<RunResult>>> player,
            Map<String, String> mistakes) {
        List<List<Block>> blocks = sources.stream()
                .map(source -> source.scenario().expect().stream()
                        .map(expectation -> block(source, expectation))
                        .toList())
                .toList();
        List<PlayOptions.Job> jobs = blocks.stream()
                .flatMap(List::stream)
                .flatMap(block -> block.jobs.stream())
                .distinct()
                .toList();
        List<Optional<RunResult>> runs = player.apply(jobs);
        Map<PlayOptions.Job, RunResult> results = new HashMap<>();
        IntStream.range(0, jobs.size()).forEach(i -> runs.get(i).ifPresent(run -> results.put(jobs.get(i), run)));
        List<Checks.Check> checks = new ArrayList<>();
        for (int i = 0; i < sources.size(); i++) {
            blocks.get(i).forEach(block -> checks.addAll(hold(block, results)));
            String mistake = mistakes.get(sources.get(i).origin());
            if (mistake != null) {
                checks.add(unmatched(sources.get(i), 1, Checks.Status.FAILED, "it cannot run: " + mistake));
            }
            // A file of which nothing is checked must not pass for a checked one, unless flags have narrowed it away.
            if (blocks.get(i).stream().allMatch(block -> block.jobs.isEmpty())
                    && (flags.equals(SettingsGrid.OPEN) || blocks.get(i).isEmpty())) {
                String reason =
                        blocks.get(i).isEmpty() ? "it has no expect blocks" : "none of its expect blocks matches a run";
                checks.add(unmatched(sources.get(i), 1, Checks.Status.FAILED, "nothing was checked: " + reason));
            }
        }
        return Checks.of(checks, runs.stream().flatMap(Optional::stream).toList());
    }

    /** A setting that {@code when} leaves open takes the flag's values, else the file's; else every level and versioning. */
    private Block block(ScenarioSource source, Expectation expectation) {
        Scenario scenario = source.scenario();
        Database database = server.environment().product();
        if (!expectation.databases().isEmpty() && !expectation.databases().contains(database)) {
            return new Block(source, expectation, List.of(), "it is for another database");
        }
        SettingsGrid when = expectation.when();
        List<Settings> possible = when
                .or(flags)
                .or(SettingsGrid.of(scenario.settings()))
                .or(SettingsGrid.everyLevel(ItemRules.versionings(scenario)))
                .or(SettingsGrid.of(server.defaults()))
                .cells()
                .stream()
                .filter(cell -> when.snapshotIsolation().isEmpty()
                        || server.snapshotIsolationSwitch()
                        || (database != Database.POSTGRES && Boolean.FALSE.equals(cell.snapshotIsolation())))
                .toList();
        List<PlayOptions.Job> jobs = possible.stream()
                // Off is how a server without the switch always is.
                .filter(cell -> flags.admits(cell.or(new Settings(null, null, false, null))))
                .map(cell -> server.snapshotIsolationSwitch() || Boolean.TRUE.equals(cell.snapshotIsolation())
                        ? cell
                        : cell.withSnapshotIsolation(null))
                .map(cell -> new PlayOptions.Job(source, cell))
                .toList();
        return new Block(
                source,
                expectation,
                jobs,
                possible.isEmpty() ? "this server has no snapshot isolation switch" : "the flags rule it out");
    }

    private List<Checks.Check> hold(Block block, Map<PlayOptions.Job, RunResult> results) {
        ScenarioSource source = block.source;
        int line = block.expectation.line();
        if (block.jobs.isEmpty()) {
            return List.of(unmatched(source, line, Checks.Status.NOT_RUN, block.objection));
        }
        return block.jobs.stream()
                .filter(results::containsKey)
                .map(job -> {
                    RunResult run = requireNonNull(results.get(job));
                    List<Observation.Miss> misses = block.expectation.then().missesIn(source.scenario(), run);
                    Checks.Status status = misses.isEmpty() ? Checks.Status.PASSED : Checks.Status.FAILED;
                    return new Checks.Check(
                            run.scenario(),
                            source.origin(),
                            line,
                            status,
                            run.usesItem() ? run.settings() : run.settings().withoutVersioning(),
                            misses,
                            null,
                            seconds.applyAsDouble(job));
                })
                .toList();
    }

    private static Checks.Check unmatched(ScenarioSource source, int line, Checks.Status status, String reason) {
        return new Checks.Check(source.scenario().name(), source.origin(), line, status, null, List.of(), reason, 0);
    }
}
