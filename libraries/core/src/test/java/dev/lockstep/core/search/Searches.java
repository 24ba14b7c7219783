package dev.lockstep.core.search;

import dev.lockstep.core.conflict.Assumptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Searches of a program in memory, each giving its executions in the order in which they ran. */
final class Searches {
    private Searches() {}

    static List<MemoryExecution> full(Program program) {
        return all(program, Frontier.strictlySimplestFirst(program.workers().size()), null);
    }

    static List<MemoryExecution> reduced(Program program) {
        Assumptions assumptions = MemoryExecution.assumptions();
        List<MemoryExecution> executions;
        do {
            assumptions = assumptions.corrected();
            executions = all(program, Frontier.oneOfEachClass(program.workers().size()), assumptions);
        } while (!assumptions.hold());
        return executions;
    }

    static List<MemoryExecution> all(Program program, Frontier frontier, Assumptions assumptions) {
        List<MemoryExecution> executions = new ArrayList<>();
        for (Optional<Prefix> next = frontier.take(); next.isPresent(); next = frontier.take()) {
            MemoryExecution execution = new MemoryExecution(program, next.get(), assumptions);
            executions.add(execution);
            frontier.played(execution.order, branch -> true);
            frontier.done(next.get());
        }
        return executions;
    }
}
