package dev.lockstep.testkit.internal.trial;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.core.snapshot.Footprint;
import dev.lockstep.core.sql.Clauses;
import dev.lockstep.core.sql.Token;
import dev.lockstep.testkit.internal.finding.Cause;
import dev.lockstep.testkit.internal.finding.Overlaps;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.StaleReads;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.spec.Amendment;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import dev.lockstep.testkit.internal.trace.TraceEvent.Sent;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The amendments that fit a finding. Only a trial tells whether one works. */
record Candidates(RaceFinding finding, TableStore store, boolean locksNameTable) {
    private static final Pattern EQUALITY = Pattern.compile(
            "(?i)(?:(?:upper|lower)\\()?(?:\\w+\\.)?([\\w\"`]+)\\)?\\s*=\\s*(?:(?:upper|lower)\\()?(?:\\?|'[^']*'|[\\d.]+)\\)?");

    Candidates(RaceFinding finding, RaceDatabase database) {
        this(finding, database.snapshot().store(), !database.dialect.engine().updatesInPlace());
    }

    List<Amendment> all() {
        Cause cause = finding.cause();
        if (!finding.trace().faults().isEmpty()
                || finding.trace().hang().isPresent()
                || finding.trace().serialOrder().isPresent()) {
            return List.of();
        }
        Stream<Amendment> lock = readToLock().stream()
                .map(read -> new Amendment.LockedReads(Set.of(read.sql().shape()), locksNameTable));
        Stream<Amendment> key = cause instanceof Cause.CheckThenInsert check
                        && check.insert().failure().isEmpty()
                ? keyFor(check.read(), check.insert()).stream()
                : cause instanceof Cause.LockOnNothing nothing && nothing.sameTable()
                        ? keyFor(nothing.lock(), nothing.write()).stream()
                        : Stream.empty();
        return Stream.of(lock, key, level().stream().<Amendment>map(Amendment.Isolation::new))
                .flatMap(each -> each)
                .toList();
    }

    /** A plain read in the transaction that acts on it. No lock covers a row that is not there. */
    Optional<Sent> readToLock() {
        Overlaps overlaps = new Overlaps(finding.violation(), store);
        Cause cause = finding.cause();
        Optional<Sent> cited = Optional.ofNullable(
                cause instanceof Cause.LateLock late
                        ? late.read()
                        : cause instanceof Cause.ColumnLeftOut left
                                ? left.loaded()
                                : cause instanceof Cause.StaleEffect stale ? stale.read() : null);
        return cited.or(() -> new StaleReads(overlaps)
                        .basis()
                        .filter(basis -> overlaps.inOneTransaction(basis.read(), basis.write())
                                && !basis.change().sql().verb().equals("insert"))
                        .map(StaleReads.Basis::read))
                .filter(read -> !read.autoCommit()
                        && !Overlaps.locks(read)
                        && read.sql().verb().equals("select"));
    }

    private Optional<Integer> level() {
        Cause cause = finding.cause();
        if (cause instanceof Cause.LateLock
                || cause == Cause.Stopped.SNAPSHOT_CONFLICT
                || (cause instanceof Cause.Deadlocked deadlock
                        && deadlock.circle()
                                .filter(circle -> !circle.causes().equals(List.of(Deadlock.Cause.OPPOSITE_ORDER)))
                                .isPresent())) {
            return Optional.of(Connection.TRANSACTION_READ_COMMITTED);
        }
        if (cause instanceof Cause.MixedReads mixed) {
            return Optional.of(Connection.TRANSACTION_REPEATABLE_READ)
                    .filter(level ->
                            new Overlaps(finding.violation(), store).inOneTransaction(mixed.first(), mixed.second()));
        }
        boolean unguarded = cause instanceof Cause.StaleRead
                || cause instanceof Cause.LockOnNothing
                || cause instanceof Cause.ColumnLeftOut
                || cause == Cause.Other.UNKNOWN
                || (cause instanceof Cause.CheckThenInsert check
                        && check.insert().failure().isEmpty());
        return Optional.of(Connection.TRANSACTION_SERIALIZABLE)
                .filter(level -> unguarded
                        && finding.violation().harm() != Violation.Damage.ERROR
                        && !finding.trace().sent().allMatch(Sent::autoCommit));
    }

    /** On the columns that the check asks to equal something, if it asks nothing else. */
    private Optional<Amendment> keyFor(Sent check, Sent insert) {
        List<Table> tables = Footprint.targets(check.sql(), store);
        Clauses clauses = check.sql().clauses();
        List<Table.Column> columns = new ArrayList<>();
        for (String condition :
                tables.size() == 1 && !clauses.hasAlternative() ? clauses.conditions() : List.<String>of()) {
            Matcher equality = EQUALITY.matcher(condition.replaceFirst("(?is)\\s+(fetch|offset)\\s.*", ""));
            Optional<Table.Column> column = tables.get(0).columns().stream()
                    .filter(each -> equality.matches() && each.name().equalsIgnoreCase(Token.plain(equality.group(1))))
                    .findFirst();
            if (column.isEmpty()) {
                return Optional.empty();
            }
            columns.add(column.get());
        }
        return columns.isEmpty()
                        || !insert.footprint().tables().contains(tables.get(0).name())
                ? Optional.empty()
                : Optional.of(new Amendment.UniqueKey(
                        tables.get(0), columns.stream().distinct().toList()));
    }
}
