package dev.lockstep.cli.race;

import dev.lockstep.api.ItemView;
import dev.lockstep.api.Problem;
import dev.lockstep.api.Trace;
import dev.lockstep.cli.command.Parallel;
import dev.lockstep.cli.remote.ItemClient;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.result.Environment;
import dev.lockstep.result.Failure;
import dev.lockstep.result.Outcome;
import dev.lockstep.result.TransactionResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.Durations;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Settings;
import dev.lockstep.settings.Versioning;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reference scenario 4: T1 reads, T2 reads, T1 writes and commits, T2 writes and commits. */
final class Overlap {
    static final String FIRST = "first";
    static final String SECOND = "second";
    private static final int MOST_ATTEMPTS = 8;

    private record Request(Trace trace, @Nullable Failure failure) {
        static Request of(ServiceClient.Answer<Trace> answer) {
            Problem problem = answer.problem();
            Trace failed = problem == null ? null : problem.trace();
            return problem != null && failed != null
                    ? new Request(failed, problem.failure())
                    : new Request(answer.orThrow(), null);
        }

        TransactionResult result() {
            return new TransactionResult(
                    failure == null ? Outcome.COMMITTED : Outcome.FAILED,
                    trace.waitedAt() != null,
                    failure,
                    trace.isolation(),
                    false);
        }

        boolean movedTheVersion() {
            ItemView read = trace.read();
            ItemView committed = trace.committed();
            return read != null && committed != null && !Objects.equals(read.version(), committed.version());
        }
    }

    private final ItemClient items;
    private final Environment environment;
    private final Terminal terminal;

    Overlap(ItemClient items, Environment environment, Terminal terminal) {
        this.items = items;
        this.environment = environment;
        this.terminal = terminal;
    }

    RaceRun race(Settings cell, Timings asked) {
        Versioning versioning = cell.versioningOrNone();
        boolean oneSecond = versioning == Versioning.TIMESTAMP_SECONDS && asked.withinASecond();
        Duration serviceAhead = Duration.ZERO;
        Timings timings = asked;
        for (int attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
            if (oneSecond) {
                Instant now = Instant.now().plus(serviceAhead);
                Parallel.pause(Duration.between(
                        now, now.truncatedTo(ChronoUnit.SECONDS).plusSeconds(1)));
            }
            ItemView row = items.create(versioning, "start");
            Instant sentAt = Instant.now();
            List<Request> requests = send(cell, row, timings);
            ItemView after = items.get(versioning, row);
            items.delete(versioning, row);
            Request first = requests.get(0);
            boolean overlapped = overlapped(first.trace, requests.get(1).trace);
            if (overlapped && !(oneSecond && first.movedTheVersion())) {
                return judge(cell, first, requests.get(1), after, attempt);
            }
            // Another machine's second begins at another moment. A small lead is only the request's way there.
            Duration lead = Duration.between(sentAt, Instant.parse(first.trace.startedAt()));
            serviceAhead = items.service().url().contains("//127.0.0.1") ? Duration.ZERO : lead.minusMillis(50);
            timings = overlapped ? timings : timings.longer(oneSecond);
            terminal.progress(
                    "Repeating " + cell.describe() + " with a hold of " + Durations.format(timings.hold()) + "…");
        }
        throw new ServiceException(
                "the transactions did not overlap as intended in " + MOST_ATTEMPTS + " attempts at " + cell.describe()
                        + ". The machine is too busy for a race; `lockstep matrix lost-update` needs no timing.");
    }

    private List<Request> send(Settings cell, ItemView row, Timings timings) {
        return Parallel.map(List.of(FIRST, SECOND), 2, data -> {
            Parallel.pause(data.equals(FIRST) ? Duration.ZERO : timings.stagger());
            return Request.of(items.readModifyWrite(cell, row, data, timings.hold()));
        });
    }

    /** Both had read before T1 began to write, and T1 had ended, or was known to wait, before T2 began to write. */
    static boolean overlapped(Trace first, Trace second) {
        return before(first.readAt(), second.readAt())
                && before(second.readAt(), first.saveAt())
                && (before(first.endedAt(), second.saveAt()) || before(first.waitedAt(), second.saveAt()));
    }

    private static boolean before(@Nullable String earlier, @Nullable String later) {
        return earlier != null && later != null && Instant.parse(earlier).isBefore(Instant.parse(later));
    }

    private RaceRun judge(Settings cell, Request first, Request second, ItemView row, int attempts) {
        Settings confirmed = new Settings(
                first.trace.isolation(), cell.versioning(), first.trace.snapshotIsolation(), LockMode.NONE);
        Documented documented = Documented.outcome(environment.product(), confirmed, first.movedTheVersion());
        boolean lost =
                first.failure == null && second.failure == null && row.data().equals(SECOND);
        return new RaceRun(
                "race",
                confirmed,
                environment,
                lost ? Verdict.ANOMALY : Verdict.SAFE,
                new TreeMap<>(Map.of("T1", first.result(), "T2", second.result())),
                Map.of(BuiltInEntities.ITEM, List.of(row)),
                lost,
                documented.describe(),
                documented.matches(first.result(), second.result(), row) && confirmed.isolation() == cell.isolation(),
                new TreeMap<>(Map.of("T1", first.trace, "T2", second.trace)),
                attempts);
    }
}
