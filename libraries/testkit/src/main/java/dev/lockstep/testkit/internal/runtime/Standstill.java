package dev.lockstep.testkit.internal.runtime;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Sql;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.Hang;
import dev.lockstep.testkit.internal.trace.Wait;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** No call can move. */
final class Standstill extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final transient Hang hang;

    Standstill(Hang hang) {
        this.hang = hang;
    }

    /** Asks who waits for whom. A standstill that the calls did not cause is no finding about them, and is refused. */
    static Hang explain(RaceSpec spec, RaceDatabase database, List<CallState> calls, List<Hang.Loop> loops)
            throws SQLException {
        List<CallState> stuck = calls.stream()
                .filter(call -> call.phase == CallState.Phase.MOVING && call.wait != null)
                .toList();
        Map<Long, Set<Long>> blockers = database.blockers(stuck.stream()
                .filter(call -> call.inFlight != null)
                .map(call -> call.session)
                .collect(toSet()));
        List<Hang.Stuck> waits = new ArrayList<>();
        for (CallState call : stuck) {
            Wait wait = requireNonNull(call.wait);
            Set<Long> sessions =
                    wait.kind() == Wait.Kind.DATABASE ? blockers.getOrDefault(call.session, Set.of()) : Set.of();
            Stream<CallState> holders = wait.kind() == Wait.Kind.POOL
                    ? calls.stream().filter(other -> other.hasOpenTransaction(database.key))
                    : calls.stream()
                            .filter(other -> Objects.equals(wait.holder(), other.index)
                                    || !Collections.disjoint(other.sessions, sessions))
                            .sorted(Comparator.comparing(other -> other.phase == CallState.Phase.DONE))
                            .limit(1);
            Hang.Stuck waiter = new Hang.Stuck(
                    call.index, wait, holders.map(other -> other.index).toList());
            if (!sessions.isEmpty() && waiter.holders().isEmpty()) {
                throw new RaceException(spec.name(call.index)
                        + " waits for rows that a transaction outside the race holds, in session " + Sql.list(sessions)
                        + " of the server. If that is the test's own open transaction, commit it before the race. The statement is\n  "
                        + requireNonNull(call.step).sql.shape());
            }
            if (wait.kind() == Wait.Kind.POOL && database.borrowed) {
                throw new RaceException(spec.name(call.index)
                        + " waits for a connection, and the pool is empty. Lockstep has one of them, because this data"
                        + " source does not tell its password. Make the pool one larger, or use a jdbc:lockstep: URL.");
            }
            waits.add(waiter);
        }
        return new Hang(List.copyOf(waits), loops);
    }
}
