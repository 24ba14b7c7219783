package dev.lockstep.core.locks;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.Locks;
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
public final class LockInspector {
    private static final Pattern PROCESS = Pattern.compile("[Pp]rocess (\\d+)");
    private static final int LONGEST_STATEMENT = 300;

    private final Locks locks;
    private final boolean privateTables;
    private final Predicate<String> secretColumns;
    private final Map<Long, Locks.Wanted> lastWaits = new ConcurrentHashMap<>();

    /**
     * Make it before the play begins.
     *
     * @param privateTables whether none but the play's own sessions can reach its tables
     * @param secretColumns those whose values must not be shown
     */
    public LockInspector(Locks locks, boolean privateTables, Predicate<String> secretColumns) {
        this.locks = locks;
        this.privateTables = privateTables;
        this.secretColumns = secretColumns;
    }

    /** The lock that a session waits for now. A play goes on without, if the server will not tell. */
    public Optional<Lock> waitOf(long session, Map<Long, Party> parties) {
        try {
            lastWaits.remove(session);
            return locks.wanted(session, other -> !privateTables || parties.containsKey(other))
                    .map(told -> {
                        Locks.Wanted wanted = pastTheQueue(told, parties);
                        lastWaits.put(session, wanted);
                        return inWords(wanted, parties);
                    });
        } catch (SQLException untold) {
            return Optional.empty();
        }
    }

    /** A server counts those who wait ahead for the same row as in the way. They hold nothing. */
    private Locks.Wanted pastTheQueue(Locks.Wanted wanted, Map<Long, Party> parties) {
        Set<Long> holders = new HashSet<>();
        for (long holder : wanted.holders()) {
            Party party = parties.get(holder);
            Locks.Wanted ahead = party != null && party.waiting() ? lastWaits.get(holder) : null;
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

    /** The deadlock that a session has just lost, if the server's report is of these parties and no others. */
    public Optional<Deadlock> deadlockOf(long victim, SQLException error, Map<Long, Party> parties) {
        try {
            return locks.circle(victim, error)
                    .filter(circle -> circle.sides().stream()
                            .map(side -> parties.get(side.session()))
                            .allMatch(party -> party != null && party.last().isPresent()))
                    .map(circle -> deadlock(victim, circle, parties));
        } catch (SQLException untold) {
            return Optional.empty();
        }
    }

    private Deadlock deadlock(long victim, Locks.Circle circle, Map<Long, Party> parties) {
        Map<Long, Locks.Wanted> open = new LinkedHashMap<>();
        for (Locks.Wanted side : circle.sides()) {
            Locks.Wanted seen = requireNonNull(parties.get(side.session())).waiting()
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
                ring.stream().map(side -> side(side, parties)).toList(),
                causes(ring, parties),
                circle.detail().stream()
                        .map(line -> PROCESS.matcher(line)
                                .replaceAll(process -> Matcher.quoteReplacement(
                                        Optional.ofNullable(parties.get(Long.valueOf(process.group(1))))
                                                .map(Party::name)
                                                .orElse(process.group()))))
                        .toList());
    }

    private Deadlock.Side side(Locks.Wanted wanted, Map<Long, Party> parties) {
        Party party = requireNonNull(parties.get(wanted.session()));
        Party.Sent sent = party.last().orElseThrow();
        String sql = sent.sql().replaceAll("\\s+", " ").strip();
        return new Deadlock.Side(
                party.name(),
                sent.step(),
                sql.length() > LONGEST_STATEMENT ? sql.substring(0, LONGEST_STATEMENT) + "…" : sql,
                inWords(wanted, parties));
    }

    private List<Deadlock.Cause> causes(List<Locks.Wanted> ring, Map<Long, Party> parties) {
        List<Deadlock.Cause> causes = new ArrayList<>();
        if (ring.stream()
                .anyMatch(side -> ring.stream()
                        .anyMatch(any -> scans(requireNonNull(parties.get(any.session())), side.table())))) {
            causes.add(Deadlock.Cause.UNINDEXED_SCAN);
        }
        if (ring.stream().anyMatch(side -> side.kind() == Locks.Kind.GAP)) {
            causes.add(Deadlock.Cause.GAP_THEN_INSERT);
        } else if (ring.stream().anyMatch(side -> upgrades(side, ring, requireNonNull(parties.get(side.session()))))) {
            causes.add(Deadlock.Cause.SHARED_THEN_EXCLUSIVE);
        }
        return causes.isEmpty() ? List.of(Deadlock.Cause.OPPOSITE_ORDER) : causes;
    }

    private boolean scans(Party party, @Nullable String table) {
        return table != null
                && party.lockingIn(table, locks.readsLock(party.isolation())).stream()
                        .anyMatch(sent -> sent.names(table)
                                && !sent.isInsert()
                                && !sent.where().isEmpty()
                                && locks.locksWholeTable(table, sent.where()));
    }

    /**
     * MariaDB says so, or has two wait for one row, which one of them must hold. PostgreSQL lets one who holds a row skip its
     * queue, and wait for the other's transaction with no tuple named; else only an insert waits like that.
     */
    private boolean upgrades(Locks.Wanted side, List<Locks.Wanted> ring, Party party) {
        boolean skipsQueue = side.kind() == Locks.Kind.TRANSACTION
                && ring.get(0).kind() == Locks.Kind.ROW
                && party.waiting()
                && !party.last().orElseThrow().isInsert();
        return skipsQueue
                || ring.stream().allMatch(Locks.Wanted::heldShared)
                || (side.heldShared()
                        && ring.stream()
                                .anyMatch(other -> other.session() != side.session()
                                        && Objects.equals(other.table(), side.table())
                                        && Objects.equals(other.key(), side.key())));
    }

    private Lock inWords(Locks.Wanted wanted, Map<Long, Party> parties) {
        Map<String, List<Integer>> steps = new TreeMap<>();
        for (long holder : wanted.holders()) {
            Party party = parties.get(holder);
            steps.put(
                    party == null ? "another session" : party.name(),
                    party == null ? List.of() : stepsThatLocked(holder, party, wanted));
        }
        Locks.Key key = wanted.key();
        return LockWords.of(wanted, steps, key == null || key.columns().stream().noneMatch(secretColumns));
    }

    /** No server says which statement took a lock. These are all that can have. */
    private List<Integer> stepsThatLocked(long session, Party holder, Locks.Wanted wanted) {
        String table = wanted.table();
        if (table == null || wanted.kind() == Locks.Kind.TABLE) {
            return List.of();
        }
        List<Party.Sent> locking = new ArrayList<>(holder.lockingIn(table, locks.readsLock(holder.isolation())));
        Optional<Party.Sent> waiting = holder.last()
                .filter(sent -> holder.waiting()
                        && locking.size() > 1
                        && hasLockedNothing(sent, lastWaits.get(session), wanted));
        waiting.ifPresent(sent -> locking.remove(locking.size() - 1));
        return locking.stream().map(Party.Sent::step).distinct().toList();
    }

    /** A waiting insert has locked no gap, and a statement on one key nothing yet. */
    private static boolean hasLockedNothing(Party.Sent sent, Locks.@Nullable Wanted waitsFor, Locks.Wanted wanted) {
        Locks.Key key = waitsFor == null ? null : waitsFor.key();
        if (sent.isInsert()) {
            return wanted.kind() == Locks.Kind.GAP;
        }
        return key != null
                && key.text() != null
                && key.columns().size() == 1
                && sent.where()
                        .matches("(?is)\\s*(\\w+\\.)?"
                                + Pattern.quote(key.columns().get(0)) + "\\s*=\\s*" + Pattern.quote(key.text())
                                + "(\\s+(and|for|lock)\\b(?!.*\\bor\\b).*)?\\s*");
    }
}
