package dev.lockstep.core.search;

import dev.lockstep.core.conflict.Assumptions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Searches of a program in memory, each giving its executions in the order in which they ran. */
final class Searches {
    private Searches() {}

    /** Runs a program, and keeps each execution. */
    static class InMemory implements Runner<MemoryExecution> {
        final List<MemoryExecution> executions = Collections.synchronizedList(new ArrayList<>());
        private final Program program;

        InMemory(Program program) {
            this.program = program;
        }

        @Override
        public Execution<MemoryExecution> run(Prefix prefix, Assumptions assumptions) {
            MemoryExecution execution = new MemoryExecution(program, prefix, assumptions);
            return new Execution<>(execution, execution.order);
        }

        @Override
        public boolean verify(Execution<MemoryExecution> execution, boolean isNew) {
            executions.add(execution.trace());
            return true;
        }

        List<MemoryExecution> drive(Exploration exploration, Assumptions assumptions) {
            while (exploration.step(this, assumptions)) {}
            return executions;
        }
    }

    static Bounds unbounded() {
        return new Bounds(Long.MAX_VALUE, Integer.MAX_VALUE);
    }

    static List<MemoryExecution> full(Program program) {
        return all(program, Frontier.strictlySimplestFirst(program.workers().size()), null);
    }

    static List<MemoryExecution> reduced(Program program) {
        Assumptions assumptions = MemoryExecution.assumptions();
        InMemory runner = new InMemory(program);
        Exploration.reduced(program.workers().size(), assumptions, Searches::unbounded, exploration -> {
            runner.executions.clear();
            runner.drive(exploration, assumptions);
            return true;
        });
        return runner.executions;
    }

    static List<MemoryExecution> all(Program program, Frontier frontier, Assumptions assumptions) {
        return new InMemory(program).drive(new Exploration(frontier, unbounded()), assumptions);
    }
}
