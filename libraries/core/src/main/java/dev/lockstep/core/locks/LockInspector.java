package dev.lockstep.core.locks;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.Locks;
import dev.lockstep.core.sql.Clauses;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Asks the server about the waits and deadlocks of one play, and tells them in the play's own names and steps. */
final class LockInspector {
    private static final Pattern PROCESS = Pattern.compile("[Pp]rocess (\\d+)");
    private static final int LONGEST_STATEMENT = 300;

    private final Locks locks;
    private final boolean privateTables;
    private final Predicate<String> secretColumns;
    private final Map<Long, Locks.Wanted> lastWaits = new ConcurrentHashMap<>();

    /** By the place of a statement that waits. */
    private final Map<Long, Set<Long>> firstHolders = new ConcurrentHashMap<>();

    LockInspector(Locks locks, boolean privateTables, Predicate<String> secretColumns) {
        this.locks = locks;
        this.privateTables = privateTables;
        this.secretColumns = secretColumns;
    }

    /** The lock that a session waits for now. A play goes on without, if the server will not tell. */
    Optional<Lock> waitOf(long session, Map<Long, SessionHistory> sessions) {
        try {
            lastWaits.remove(session);
            return locks.wanted(session, other -> !privateTables || sessions.containsKey(other))
                    .map(told -> {
                        Locks.Wanted wanted = pastTheQueue(told, sessions);
                        lastWaits.put(session, wanted);
                        Optional.ofNullable(sessions.get(session))
                                .flatMap(SessionHistory::last)
                                .ifPresent(waiting -> firstHolders.putIfAbsent(waiting.place(), wanted.holders()));
                        return inWords(wanted, sessions);
                    });
        } catch (SQLException untold) {
            return Optional.empty();
        }
    }

    /** A server counts those who wait ahead for the same row as in the way. They hold nothing. */
    private Locks.Wanted pastTheQueue(Locks.Wanted wanted, Map<Long, SessionHistory> sessions) {
        Set<Long> holders = new HashSet<>();
        for (long holder : wanted.holders()) {
            SessionHistory history = sessions.get(holder);
            Locks.Wanted ahead = history != null && history.waiting() ? lastWaits.get(holder) : null;
            boolean queues = ahead != null
                    && ahead.kind() == wanted.kind()
                    && ahead.kind() != Locks.Kind.GAP
                    && ahead.key() != null
                    && ahead.key().equals(wanted.key())
                    && Objects.equals(ahead.table(), wanted.table())
                    && !ahead.holders().contains(wanted.session());
            holders.addAll(queues ? requireNonNull(ahead).holders() : Set.of(holder));
        }
        return wanted.heldBy(holders);
    }

    /** The deadlock that a session has just lost, if the server's report is of these sessions and no others. */
    Optional<Deadlock> deadlockOf(long victim, SQLException error, Map<Long, SessionHistory> sessions) {
        try {
            return locks.circle(victim, error)
                    .filter(circle -> circle.sides().stream()
                            .map(side -> sessions.get(side.session()))
                            .allMatch(
                                    history -> history != null && history.last().isPresent()))
                    .map(circle -> deadlock(victim, circle, sessions));
        } catch (SQLException untold) {
            return Optional.empty();
        }
    }

    private Deadlock deadlock(long victim, Locks.Circle circle, Map<Long, SessionHistory> sessions) {
        Map<Long, Locks.Wanted> open = new LinkedHashMap<>();
        for (Locks.Wanted side : circle.sides()) {
            Locks.Wanted seen = requireNonNull(sessions.get(side.session())).waiting()
                            && side.table() == null
                            && side.session() != victim
                    ? lastWaits.get(side.session())
                    : null;
            open.put(side.session(), seen == null ? side : seen.heldBy(side.holders()));
        }
        lastWaits.putAll(open);
        List<Locks.Wanted> ring = new ArrayList<>();
        for (long next = victim; !open.isEmpty(); ) {
            Locks.Wanted side = requireNonNull(open.remove(
                    open.containsKey(next) ? next : open.keySet().iterator().next()));
            ring.add(side);
            next = side.holders().stream().filter(open::containsKey).findFirst().orElse(-1L);
        }
        return new Deadlock(
                ring.stream().map(side -> side(side, sessions)).toList(),
                causes(ring, sessions),
                circle.detail().stream()
                        .map(line -> PROCESS.matcher(line)
                                .replaceAll(process -> Matcher.quoteReplacement(
                                        Optional.ofNullable(sessions.get(Long.valueOf(process.group(1))))
                                                .map(SessionHistory::name)
                                                .orElse(process.group()))))
                        .toList());
    }

    private Deadlock.Side side(Locks.Wanted wanted, Map<Long, SessionHistory> sessions) {
        SessionHistory history = requireNonNull(sessions.get(wanted.session()));
        SessionHistory.Sent sent = history.last().orElseThrow();
        String sql = sent.sql().text().replaceAll("\\s+", " ").strip();
        return new Deadlock.Side(
                history.name(),
                sent.step(),
                sql.length() > LONGEST_STATEMENT ? sql.substring(0, LONGEST_STATEMENT) + "…" : sql,
                inWords(wanted, sessions));
    }

    private List<Deadlock.Cause> causes(List<Locks.Wanted> ring, Map<Long, SessionHistory> sessions) {
        List<Deadlock.Cause> causes = new ArrayList<>();
        if (ring.stream()
                .anyMatch(side -> ring.stream()
                        .anyMatch(any -> scans(requireNonNull(sessions.get(any.session())), side.table())))) {
            causes.add(Deadlock.Cause.UNINDEXED_SCAN);
        }
        if (ring.stream().anyMatch(side -> side.kind() == Locks.Kind.GAP)) {
            causes.add(Deadlock.Cause.GAP_THEN_INSERT);
        } else if (ring.stream().anyMatch(side -> upgrades(side, ring, requireNonNull(sessions.get(side.session()))))) {
            causes.add(Deadlock.Cause.SHARED_THEN_EXCLUSIVE);
        }
        return causes.isEmpty() ? List.of(Deadlock.Cause.OPPOSITE_ORDER) : causes;
    }

    private boolean scans(SessionHistory history, @Nullable String table) {
        return table != null
                && history.lockingIn(table).stream()
                        .anyMatch(sent -> sent.names(table)
                                && !sent.isInsert()
                                && sent.sql().says("where")
                                && locks.locksWholeTable(
                                        table, sent.sql().clauses().filterWords()));
    }

    /**
     * MariaDB says so, or has two wait for one row, which one of them must hold. PostgreSQL lets one who holds a row skip its
     * queue, and wait for the other's transaction with no tuple named; else only an insert waits like that.
     */
    private boolean upgrades(Locks.Wanted side, List<Locks.Wanted> ring, SessionHistory history) {
        boolean skipsQueue = side.kind() == Locks.Kind.TRANSACTION
                && ring.get(0).kind() == Locks.Kind.ROW
                && history.waiting()
                && !history.last().orElseThrow().isInsert();
        return skipsQueue
                || ring.stream().allMatch(Locks.Wanted::heldShared)
                || (side.heldShared()
                        && ring.stream()
                                .anyMatch(other -> other.session() != side.session()
                                        && Objects.equals(other.table(), side.table())
                                        && Objects.equals(other.key(), side.key())));
    }

    private Lock inWords(Locks.Wanted wanted, Map<Long, SessionHistory> sessions) {
        Map<String, List<Integer>> steps = new TreeMap<>();
        for (long holder : wanted.holders()) {
            SessionHistory history = sessions.get(holder);
            steps.put(
                    history == null ? "another session" : history.name(),
                    history == null
                            ? List.of()
                            : stepsThatLocked(holder, history, wanted, waitBegan(wanted, holder, sessions)));
        }
        Locks.Key key = wanted.key();
        return LockWords.of(wanted, steps, key == null || key.columns().stream().noneMatch(secretColumns));
    }

    /** The place of the statement that waits, unless it has waited for somebody else first, and can have come to this lock at any time. */
    private long waitBegan(Locks.Wanted wanted, long holder, Map<Long, SessionHistory> sessions) {
        return Optional.ofNullable(sessions.get(wanted.session()))
                .flatMap(SessionHistory::last)
                .map(SessionHistory.Sent::place)
                .filter(place ->
                        firstHolders.getOrDefault(place, Set.of(holder)).contains(holder))
                .orElse(Long.MAX_VALUE);
    }

    /** No server says which statement took a lock. These are all that can have. */
    private List<Integer> stepsThatLocked(long session, SessionHistory holder, Locks.Wanted wanted, long before) {
        String table = wanted.table();
        if (table == null || wanted.kind() == Locks.Kind.TABLE) {
            return List.of();
        }
        List<SessionHistory.Sent> locking = new ArrayList<>(holder.lockingIn(table));
        Optional<SessionHistory.Sent> waiting = holder.last()
                .filter(sent -> holder.waiting()
                        && locking.size() > 1
                        && hasLockedNothing(sent, lastWaits.get(session), wanted));
        waiting.ifPresent(sent -> locking.remove(locking.size() - 1));
        return locking.stream()
                .filter(sent -> sent.place() < before)
                .map(SessionHistory.Sent::step)
                .distinct()
                .toList();
    }

    /** A waiting insert has locked no gap, and a statement on one key nothing yet. */
    private static boolean hasLockedNothing(
            SessionHistory.Sent sent, Locks.@Nullable Wanted waitsFor, Locks.Wanted wanted) {
        Locks.Key key = waitsFor == null ? null : waitsFor.key();
        if (sent.isInsert()) {
            return wanted.kind() == Locks.Kind.GAP;
        }
        Clauses clauses = sent.sql().clauses();
        return key != null
                && key.text() != null
                && key.columns().size() == 1
                && !clauses.hasAlternative()
                && clauses.conditions().stream()
                        .findFirst()
                        .orElse("")
                        .matches("(?i)(\\w+\\.)?" + Pattern.quote(key.columns().get(0)) + "\\s*=\\s*"
                                + Pattern.quote(key.text()));
    }
}
