package dev.lockstep.core.search;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What some workers do to tables of one cell each. */
record Program(List<List<Instruction>> workers) {
    static final int TABLES = 3;

    enum Verb {
        READ,
        /** Reads, and leaves the next instruction out if all that it has read adds up to an odd number. */
        BRANCH,
        LOCK,
        WRITE,
        COMMIT,
        /** A commit that has a variant, in which the worker is rolled back and ends. */
        FALLIBLE_COMMIT,
        /** Has the worker of that number join, who does not run otherwise. */
        START
    }

    record Instruction(Verb verb, int table) {}

    /** Each worker as words such as {@code r0 w1 c}: a verb's first letter, and a table. */
    static Program of(String... workers) {
        return new Program(Stream.of(workers)
                .map(worker -> Stream.of(worker.split(" ", -1))
                        .map(Program::instruction)
                        .toList())
                .toList());
    }

    private static Instruction instruction(String word) {
        return new Instruction(
                Verb.values()["rblwcfs".indexOf(word.charAt(0))], word.length() == 1 ? 0 : word.charAt(1) - '0');
    }

    static Program random(long seed) {
        Random random = new Random(seed * 0x9E3779B97F4A7C15L);
        int workers = 2 + random.nextInt(2);
        return new Program(IntStream.range(0, workers)
                .mapToObj(worker -> randomWorker(random, workers == 2 ? 5 : 2))
                .toList());
    }

    /** The same, but the first worker starts the last somewhere on its way, and one last commit can fail. */
    Program withTaskAndFault(long seed) {
        Random random = new Random(~seed * 0x9E3779B97F4A7C15L);
        List<List<Instruction>> code =
                workers.stream().<List<Instruction>>map(ArrayList::new).toList();
        List<Instruction> fallible = code.get(random.nextInt(code.size()));
        fallible.set(fallible.size() - 1, new Instruction(Verb.FALLIBLE_COMMIT, 0));
        code.get(0).add(random.nextInt(code.get(0).size()), new Instruction(Verb.START, code.size() - 1));
        return new Program(code);
    }

    boolean startsLater(int worker) {
        return workers.stream().anyMatch(code -> code.contains(new Instruction(Verb.START, worker)));
    }

    private static List<Instruction> randomWorker(Random random, int longest) {
        List<Instruction> code = new ArrayList<>();
        for (int left = 1 + random.nextInt(longest); left > 0; left--) {
            Verb verb = instruction("" + "rblwc".charAt(random.nextInt(5))).verb();
            code.add(
                    new Instruction(verb == Verb.COMMIT && code.isEmpty() ? Verb.WRITE : verb, random.nextInt(TABLES)));
        }
        code.add(new Instruction(Verb.COMMIT, 0));
        return code;
    }
}
