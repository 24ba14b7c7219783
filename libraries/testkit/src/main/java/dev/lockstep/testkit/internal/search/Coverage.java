package dev.lockstep.testkit.internal.search;

import dev.lockstep.core.search.Position;
import dev.lockstep.core.search.Runner;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.Notes;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.stack.CallSite;
import dev.lockstep.testkit.internal.trace.TaskEnd;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.trace.Wait;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Sums up what the executions of a race had in common, as far as a reader of its result must know that. */
final class Coverage {
    private static final int MOST_NAMED = 3;

    boolean metDeadlock;
    boolean metJavaWait;

    private final RaceSpec spec;
    private final Map<String, Long> partings = new HashMap<>();
    private Optional<Wait> javaLock = Optional.empty();

    /** The note, for as long as a call has ended badly in each execution. */
    private @Nullable String alwaysFailing;

    private boolean any;
    private final Set<String> shared = new TreeSet<>();
    private final Set<String> repeatedSerially = new TreeSet<>();
    private final Set<String> continued = new TreeSet<>();

    Coverage(RaceSpec spec) {
        this.spec = spec;
    }

    /** With a log of its effects, it is known which of its moves others race with. */
    void hear(Runner.Execution<Trace> execution, boolean logged) {
        Trace trace = execution.trace();
        trace.all(TraceEvent.Shared.class).forEach(use -> shared.add(use.state()));
        trace.tasks().forEach((task, end) -> {
            if (end.heed() == TaskEnd.Heed.DEPENDENTS) {
                continued.add(spec.name(task));
            }
        });
        metDeadlock |= trace.sent().anyMatch(TraceEvent.Sent::lostDeadlock);
        metJavaWait |= trace.javaWaits().findAny().isPresent();
        javaLock = javaLock.or(() -> trace.javaWaits()
                .filter(wait -> wait.kind() == Wait.Kind.JAVA_LOCK
                        && wait.site().userFrame().isPresent())
                .findFirst());
        Optional<Integer> failing = trace.outcomes().keySet().stream()
                .filter(call -> trace.outcome(call).isError())
                .findFirst();
        alwaysFailing = failing.isEmpty()
                ? null
                : any
                        ? alwaysFailing
                        : "A call " + (trace.failure(failing.get()).isPresent() ? "threw" : "failed")
                                + " in every order, the serial ones too, so that counted against none. In the first, "
                                + spec.name(failing.get()) + " "
                                + trace.outcome(failing.get()).inThePast() + ".";
        any = true;
        for (int i = 0; i < trace.moves().size(); i++) {
            Trace.Move move = trace.moves().get(i);
            if (move.from().get(move.call()) instanceof Position.Before before
                    && (!logged || execution.order().happensBefore().isRaced(i))) {
                // What a commit makes known is the doing of the statement before it.
                partings.merge(isStatement(before) ? before.operation() : statementBefore(trace, i), 1L, Long::sum);
            }
        }
    }

    /** All calls, one after the other. */
    void hearSerial(Trace serial) {
        Set<List<Object>> met = new HashSet<>();
        serial.all(TraceEvent.OutsideEffect.class)
                .filter(effect -> !spec.once() && spec.repeatable().contains(effect.name()))
                .filter(effect -> !met.add(List.of(effect.name(), effect.values())))
                .forEach(effect -> repeatedSerially.add(effect.name()));
    }

    private static boolean isStatement(Position.Before position) {
        return !position.operation().equals(TraceEvent.HELD_COMMIT)
                && SqlDescription.of(position.operation()).control() == SqlDescription.Control.NONE;
    }

    private static String statementBefore(Trace trace, int move) {
        int call = trace.moves().get(move).call();
        return trace.moves().subList(0, move).stream()
                .filter(earlier -> call < earlier.from().size())
                .map(earlier -> earlier.from().get(call))
                .flatMap(position -> position instanceof Position.Before before && isStatement(before)
                        ? Stream.of(before.operation())
                        : Stream.empty())
                .reduce((earlier, later) -> later)
                .orElse("commit");
    }

    List<String> multiplying() {
        return partings.entrySet().stream()
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed().thenComparing(Map.Entry.comparingByKey()))
                .limit(MOST_NAMED)
                .map(Map.Entry::getKey)
                .toList();
    }

    /** What a pass rests on. */
    void addTo(Notes notes) {
        boolean readAfterwards =
                !spec.afterwards().isEmpty() || !spec.invariants().isEmpty();
        if (!shared.isEmpty() && !readAfterwards) {
            notes.insist("What the calls leave in " + Text.list(List.copyOf(shared))
                    + " was not judged. To find a stale entry, read it in .then(…).");
        } else if (shared.isEmpty() && !spec.beforeEach().isEmpty()) {
            notes.insist("No call lost its turn at the state that beforeEach resets"
                    + (readAfterwards ? "" : ", and what they leave there was not judged")
                    + ". To race a cache or a queue, have the application use Race.watch(Map.class, cache)"
                    + (readAfterwards ? "." : ", and read it in .then(…)."));
        }
        repeatedSerially.forEach(
                effect -> notes.insist(
                        "The effect " + effect
                                + " has the same values twice even with no overlap, so atLeastOnce cannot tell if one of them is lost. Give each a value of its own, such as an id."));
        if (!continued.isEmpty()) {
            notes.insist("A further stage goes on from the CompletableFuture of " + Text.list(List.copyOf(continued))
                    + ". What that throws was not seen, since no call waits for it.");
        }
        if (alwaysFailing != null) {
            notes.insist(alwaysFailing);
        }
        javaLock.ifPresent(wait -> notes.insist("The calls were kept apart by a Java lock: " + wait.what() + ", "
                + CallSite.link(wait.site().userFrame().orElseThrow())
                + ". A second JVM would not share it, so this result holds for one JVM only."));
    }
}
