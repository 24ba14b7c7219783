package dev.lockstep.core.search;

import dev.lockstep.core.conflict.AccessAnalyzer;
import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.conflict.GivenPrimaryKeys;
import dev.lockstep.core.database.SchemaModel;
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
    private static final AccessAnalyzer STATEMENTS = new AccessAnalyzer(new SchemaModel(
            SchemaModel.Engine.INNODB,
            IntStream.range(0, Program.TABLES)
                    .mapToObj(table -> new SchemaModel.Relation(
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
        boolean joined;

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
            return new Assumptions(STATEMENTS, new GivenPrimaryKeys(null, STATEMENTS.schemaModel(), table -> false));
        } catch (SQLException e) {
            throw new AssertionError("no table is read", e);
        }
    }

    MemoryExecution(Program program, Prefix prefix, Assumptions assumptions) {
        this.log = new EffectLog(assumptions == null ? assumptions() : assumptions);
        this.order = new Interleaving(prefix, Interleaving.Picker.STEADY, assumptions == null ? null : log);
        program.workers().forEach(code -> workers.add(new Worker(workers.size(), code)));
        workers.forEach(worker -> worker.joined = !program.startsLater(worker.id));
        for (List<Choice> able = able(); !able.isEmpty(); able = able()) {
            move(order.choose(able, positions()));
        }
        order.reached(positions());
    }

    List<Integer> movers() {
        return Choice.workers(order.schedule());
    }

    /** What each worker saw and whether it failed, and what the tables hold. */
    Object outcome() {
        return List.of(
                workers.stream()
                        .map(worker -> List.of(worker.seen, worker.failed))
                        .toList(),
                committed);
    }

    private List<Position> positions() {
        return workers.stream()
                .filter(worker -> worker.joined)
                .<Position>map(this::phase)
                .toList();
    }

    private Position.Phase phase(Worker worker) {
        if (worker.next == worker.code.size() || worker.failed) {
            return Position.Phase.DONE;
        }
        return queue.contains(worker) ? Position.Phase.WAITING : Position.Phase.READY;
    }

    private List<Choice> able() {
        return workers.stream()
                .filter(worker -> worker.joined && phase(worker) == Position.Phase.READY)
                .flatMap(worker -> IntStream.range(
                                0, worker.code.get(worker.next).verb() == Program.Verb.FALLIBLE_COMMIT ? 2 : 1)
                        .mapToObj(variant -> new Choice(worker.id, variant)))
                .toList();
    }

    private void move(Choice choice) {
        Worker worker = workers.get(choice.worker());
        Program.Verb verb = worker.code.get(worker.next).verb();
        if (verb == Program.Verb.START) {
            log.starts(worker.table());
            workers.get(worker.table()).joined = true;
            worker.next++;
            return;
        } else if (verb == Program.Verb.COMMIT || verb == Program.Verb.FALLIBLE_COMMIT) {
            worker.next++;
            worker.failed = choice.variant() != 0;
            end(worker, !worker.failed);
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
