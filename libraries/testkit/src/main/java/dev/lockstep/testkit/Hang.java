package dev.lockstep.testkit;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.text.Text;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Who waits for whom, when no call can move.
 *
 * @param selfLocked whether a call waits for a row that its own other connection has locked
 */
record Hang(List<String> waits, Set<Wait.Kind> kinds, boolean selfLocked) {
    static Optional<Hang> of(RaceContext race, List<CallState> calls) throws SQLException {
        List<CallState> stuck = calls.stream()
                .filter(call -> call.phase == CallState.Phase.MOVING && call.wait != null)
                .toList();
        Map<Long, Set<Long>> blockers = race.database()
                .blockers(stuck.stream()
                        .filter(call -> call.inFlight != null)
                        .map(call -> call.session)
                        .collect(toSet()));
        List<String> waits = new ArrayList<>();
        Set<Wait.Kind> kinds = EnumSet.noneOf(Wait.Kind.class);
        boolean selfLocked = false;
        for (CallState call : stuck) {
            Wait wait = requireNonNull(call.wait);
            Set<Long> sessions =
                    wait.kind() == Wait.Kind.DATABASE ? blockers.getOrDefault(call.session, Set.of()) : Set.of();
            List<CallState> holders = calls.stream()
                    .filter(other -> Objects.equals(wait.holder(), other.index)
                            || !Collections.disjoint(other.sessions, sessions))
                    .sorted(Comparator.comparing(other -> other.phase == CallState.Phase.DONE))
                    .limit(1)
                    .toList();
            requireOwnDoing(race, call, wait, sessions, holders);
            boolean self = holders.contains(call);
            selfLocked |= self;
            kinds.add(wait.kind());
            String holder = self
                    ? " that its own other transaction holds"
                    : holders.stream()
                            .map(other -> " that " + race.plan().name(other.index) + " holds")
                            .collect(joining());
            waits.add(race.plan().name(call.index) + " waits for "
                    + (wait.kind() == Wait.Kind.DATABASE ? "a database lock" : wait.what())
                    + (wait.kind() == Wait.Kind.POOL ? poolHolders(race, calls, call) : holder));
        }
        return Optional.of(new Hang(waits, kinds, selfLocked));
    }

    private static String poolHolders(RaceContext race, List<CallState> calls, CallState waiter) {
        List<CallState> holders = WatchedConnection.inTransaction(race.database().key).stream()
                .flatMap(connection -> connection.transaction().map(open -> open.call).stream())
                .toList();
        List<String> names = calls.stream()
                .filter(holders::contains)
                .map(call -> race.plan().name(call.index))
                .toList();
        return holders.contains(waiter)
                ? " while it holds one"
                : names.isEmpty() ? "" : ", which " + Text.list(names) + " emptied";
    }

    /** A standstill that the calls did not cause is no finding about them. */
    private static void requireOwnDoing(
            RaceContext race, CallState call, Wait wait, Set<Long> sessions, List<CallState> holders) {
        String name = race.plan().name(call.index);
        if (!sessions.isEmpty() && holders.isEmpty()) {
            throw new RaceException(
                    name + " waits for rows that a transaction outside the race holds, in session " + Sql.list(sessions)
                            + " of the server. If that is the test's own open transaction, commit it before the race. The statement is\n  "
                            + Step.shape(requireNonNull(call.step).sql));
        }
        if (wait.kind() == Wait.Kind.POOL && race.database().borrowed) {
            throw new RaceException(
                    name + " waits for a connection, and the pool is empty. Lockstep has one of them, because this data"
                            + " source does not tell its password. Make the pool one larger, or use a jdbc:lockstep: URL.");
        }
    }
}
