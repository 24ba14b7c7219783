package dev.lockstep.core.search;

import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.conflict.GivenPrimaryKeys;
import dev.lockstep.core.conflict.ReachReader;
import dev.lockstep.core.database.Rules;
import dev.lockstep.core.jdbc.SentStatement;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * One run of a program in memory, at read-committed. Locks last until the commit and are granted in the order of the
 * requests, and whoever closes a circle of waits is rolled back and ends.
 */
final class MemoryExecution {
    private static final ReachReader STATEMENTS = new ReachReader(new Rules(
            Rules.Engine.INNODB,
            IntStream.range(0, Program.TABLES)
                    .mapToObj(table -> new Rules.Relation(
                            "memory", "t" + table, "t" + table, true, false, List.of(), Set.of(), false, "", List.of()))
                    .toList(),
            Set.of(),
            false));

    private static final class Worker {
        final int id;
        final List<Program.Instruction> code;
        final List<Integer> seen = new ArrayList<>();
        final Map<Integer, Integer> written = new HashMap<>();
        int next;
        boolean failed;

        Worker(int id, List<Program.Instruction> code) {
            this.id = id;
            this.code = code;
        }

        int table() {
            return code.get(next).table();
        }
    }

    final Interleaving order;
    private final EffectLog log;
    private final List<Worker> workers = new ArrayList<>();
    private final Map<Integer, Integer> committed = new HashMap<>();
    private final Map<Integer, Worker> holders = new HashMap<>();
    private final List<Worker> queue = new ArrayList<>();

    static Assumptions assumptions() {
        try {
            return new Assumptions(STATEMENTS, new GivenPrimaryKeys(null, STATEMENTS.rules(), table -> false));
        } catch (SQLException e) {
            throw new AssertionError("no table is read", e);
        }
    }

    MemoryExecution(Program program, Prefix prefix, Assumptions assumptions) {
        this.log = new EffectLog(assumptions == null ? assumptions() : assumptions);
        this.order = new Interleaving(prefix, Interleaving.Picker.STEADY, assumptions == null ? null : log);
        program.workers().forEach(code -> workers.add(new Worker(workers.size(), code)));
        for (List<Integer> able = able(); !able.isEmpty(); able = able()) {
            move(workers.get(order.choose(able, able)));
        }
        order.reached(List.of());
    }

    /** What each worker saw and whether it failed, and what the tables hold. */
    Object outcome() {
        return List.of(
                workers.stream()
                        .map(worker -> List.of(worker.seen, worker.failed))
                        .toList(),
                committed);
    }

    private List<Integer> able() {
        return workers.stream()
                .filter(worker -> worker.next < worker.code.size() && !worker.failed && !queue.contains(worker))
                .map(worker -> worker.id)
                .toList();
    }

    private void move(Worker worker) {
        Program.Verb verb = worker.code.get(worker.next).verb();
        if (verb == Program.Verb.COMMIT) {
            worker.next++;
            end(worker, true);
            return;
        }
        boolean locks = verb == Program.Verb.LOCK || verb == Program.Verb.WRITE;
        String sql = verb == Program.Verb.WRITE
                ? "update t" + worker.table() + " set v = ?"
                : "select v from t" + worker.table() + (locks ? " for update" : "");
        log.sends(
                worker.id,
                worker.id,
                List.of(new SentStatement(sql, List.of())),
                Connection.TRANSACTION_READ_COMMITTED,
                false);
        if (!locks || holders.computeIfAbsent(worker.table(), table -> worker).equals(worker)) {
            execute(worker);
        } else if (closesCircle(worker)) {
            answer(worker, true);
            worker.failed = true;
            end(worker, false);
        } else {
            queue.add(worker);
        }
    }

    private boolean closesCircle(Worker worker) {
        Worker ahead = holders.get(worker.table());
        while (queue.contains(ahead)) {
            ahead = holders.get(ahead.table());
        }
        return ahead.equals(worker);
    }

    private void execute(Worker worker) {
        Program.Instruction instruction = worker.code.get(worker.next++);
        int table = instruction.table();
        if (instruction.verb() == Program.Verb.WRITE) {
            worker.written.put(table, worker.seen.hashCode() * 31 + worker.id * 7 + worker.next);
        } else {
            worker.seen.add(worker.written.getOrDefault(table, committed.getOrDefault(table, 0)));
        }
        if (instruction.verb() == Program.Verb.BRANCH
                && worker.seen.stream().mapToInt(value -> value).sum() % 2 != 0
                && worker.next < worker.code.size() - 1) {
            worker.next++;
        }
        answer(worker, false);
    }

    private void answer(Worker worker, boolean deadlocked) {
        try {
            log.answer(worker.id, null, () -> {
                if (deadlocked) {
                    throw new SQLException("deadlock");
                }
                return null;
            });
        } catch (SQLException deadlock) {
            // The log has noted it.
        }
    }

    private void end(Worker worker, boolean commits) {
        log.ends(worker.id, commits);
        committed.putAll(commits ? worker.written : Map.of());
        worker.written.clear();
        holders.values().removeIf(worker::equals);
        for (Worker waiter : List.copyOf(queue)) {
            if (holders.putIfAbsent(waiter.table(), waiter) == null) {
                queue.remove(waiter);
                execute(waiter);
            }
        }
    }
}
