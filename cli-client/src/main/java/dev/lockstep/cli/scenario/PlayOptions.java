package dev.lockstep.cli.scenario;

import dev.lockstep.api.RunRequest;
import dev.lockstep.cli.command.GridOptions;
import dev.lockstep.cli.command.Parallel;
import dev.lockstep.cli.launch.Purpose;
import dev.lockstep.cli.launch.ServiceOptions;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Text;
import dev.lockstep.result.RunResult;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.SettingsGrid;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of every command that plays scenarios. */
public class PlayOptions {
    /** More at once would only queue for the service's sandboxes. */
    private static final int SIDE_BY_SIDE = 2;

    @Mixin
    GridOptions.WithLockMode settings;

    @Option(
            names = "--time-limit",
            paramLabel = "TIME",
            order = 14,
            description = "How long one run may take. Default: 30s.")
    @Nullable
    Duration timeLimit;

    @Mixin
    ServiceOptions service;

    private @Nullable ServiceClient kept;

    /** A scenario with the settings to run it with. */
    public record Job(ScenarioSource source, Settings settings) {}

    public SettingsGrid grid() {
        return settings.grid();
    }

    public Settings single() {
        return settings.single();
    }

    public boolean hasOnlyBuiltInEntities() {
        return service.hasOnlyBuiltInEntities();
    }

    public ScenarioSource load(String argument) {
        return ScenarioSource.load(argument, hasOnlyBuiltInEntities());
    }

    public RunRequest request(ScenarioSource source, Settings asked) {
        return source.request(asked, timeLimit);
    }

    public ServiceClient connect(Terminal terminal) {
        return kept == null ? service.connect(terminal, Purpose.SCENARIOS) : kept.staying();
    }

    /** From now on every connection is to one service, which ends with this process. */
    void keepService(Terminal terminal) {
        kept = connect(terminal);
    }

    public RunResult play(ServiceClient client, Job job) {
        return job.source.run(client, job.settings, timeLimit);
    }

    /** Does something for each job, a few at a time and with progress, and gives the results in the jobs' order. */
    public static <T> List<T> each(List<Job> jobs, Terminal terminal, Function<Job, T> task) {
        AtomicInteger done = new AtomicInteger();
        return Parallel.map(jobs, SIDE_BY_SIDE, job -> {
            T result = task.apply(job);
            terminal.progress("Run " + Text.number(done.incrementAndGet()) + " of " + Text.number(jobs.size()));
            return result;
        });
    }

    public List<RunResult> play(List<Job> jobs, Terminal terminal) {
        try (ServiceClient client = connect(terminal)) {
            return each(jobs, terminal, job -> play(client, job));
        }
    }
}
