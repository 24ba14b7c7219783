package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.locks.LockInspector;
import dev.lockstep.core.locks.Party;
import dev.lockstep.result.Deadlock;
import dev.lockstep.result.Lock;
import dev.lockstep.service.database.Preflight;
import dev.lockstep.service.sandbox.Lane;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What is gathered about locks in a play that will be shown. An exploration's own plays go without. */
final class Inspection {
    private final Plan plan;
    private final List<Lane> lanes;
    private final LockInspector inspector;
    private final Map<Integer, List<Party.Sent>> open = new HashMap<>();
    private final Set<Integer> waiting = new HashSet<>();

    Inspection(Stage stage, List<Lane> lanes) throws SQLException {
        this.plan = stage.plan();
        this.lanes = lanes;
        this.inspector = new LockInspector(stage.sandbox().locks(), true, column -> false);
    }

    synchronized void begins(int unit) {
        open.put(unit, new ArrayList<>());
    }

    synchronized void sends(int unit, StepTrace trace, String sql) {
        waiting.remove(unit);
        requireNonNull(open.get(unit)).add(new Party.Sent(trace.index + 1, sql));
    }

    synchronized void goesOn(int unit) {
        waiting.remove(unit);
    }

    synchronized @Nullable Lock waits(int unit) {
        waiting.add(unit);
        return inspector
                .waitOf(lanes.get(unit).sessionId(), parties())
                .map(Inspection::lock)
                .orElse(null);
    }

    synchronized @Nullable Deadlock lost(int unit, SQLException error) {
        waiting.add(unit);
        return inspector
                .deadlockOf(lanes.get(unit).sessionId(), error, parties())
                .map(circle -> new Deadlock(
                        circle.sides().stream()
                                .map(side -> new Deadlock.Side(
                                        side.name(), side.step(), side.statement(), lock(side.lock())))
                                .toList(),
                        circle.causes().stream()
                                .map(cause ->
                                        cause.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                                .toList(),
                        circle.remedy(),
                        circle.detail().stream()
                                .map(line -> line.replaceAll("\"?" + Preflight.SANDBOX_PREFIX + "\\w+\"?\\.", ""))
                                .toList()))
                .orElse(null);
    }

    private Map<Long, Party> parties() {
        Map<Long, Party> parties = new HashMap<>();
        open.forEach((unit, statements) -> parties.put(
                lanes.get(unit).sessionId(),
                new Party(
                        plan.units().get(unit),
                        statements,
                        waiting.contains(unit),
                        requireNonNull(plan.unitSettings().get(unit).isolation())
                                .jdbcLevel())));
        return parties;
    }

    private static Lock lock(dev.lockstep.core.locks.Lock lock) {
        return new Lock(lock.table(), lock.index(), lock.mode(), lock.kind(), lock.key(), lock.heldBy(), lock.text());
    }
}
