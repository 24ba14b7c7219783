package dev.lockstep.testkit.internal.spec;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.search.Position;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Numbers and names all that a race schedules: its calls, then what runs after them, then tasks as they are met. A task is
 * known by who gave it and by how many that one had given before, so it has the same number in every execution.
 */
public final class Workers {
    /** Between the name of a task's giver and its count. */
    static final String TASK = "/task";

    private record Task(int giver, int ordinal) {}

    private final List<String> named;
    private final int calls;
    private final List<Task> tasks = new CopyOnWriteArrayList<>();

    public Workers(List<String> calls, List<String> afterwards) {
        this.named = Stream.concat(calls.stream(), afterwards.stream()).toList();
        this.calls = calls.size();
    }

    /** The ordinal counts from 1. */
    public synchronized int task(int giver, int ordinal) {
        Task task = new Task(giver, ordinal);
        if (!tasks.contains(task)) {
            tasks.add(task);
        }
        return named.size() + tasks.indexOf(task);
    }

    public boolean isTask(int worker) {
        return worker >= named.size();
    }

    /** Whether it is a {@code then}, or a task of one. */
    public boolean runsAfterwards(int worker) {
        return root(worker) >= calls;
    }

    public int giver(int task) {
        return tasks.get(task - named.size()).giver;
    }

    /** The call that a worker is, or works for. */
    public int root(int worker) {
        return isTask(worker) ? root(giver(worker)) : worker;
    }

    /** Whether the worker gave the task, or one that led to it. */
    public boolean ledTo(int worker, int task) {
        return isTask(task) && (giver(task) == worker || ledTo(worker, giver(task)));
    }

    public String name(int worker) {
        return isTask(worker)
                ? name(giver(worker)) + TASK + tasks.get(worker - named.size()).ordinal
                : named.get(worker);
    }

    /** Each call, followed by its tasks as a queue would have them. */
    public int compare(int one, int other) {
        int[] ours = path(one);
        int[] theirs = path(other);
        return ours[0] == theirs[0] && ours.length != theirs.length
                ? ours.length - theirs.length
                : Arrays.compare(ours, theirs);
    }

    private int[] path(int worker) {
        return isTask(worker)
                ? IntStream.concat(
                                Arrays.stream(path(giver(worker))),
                                IntStream.of(tasks.get(worker - named.size()).ordinal))
                        .toArray()
                : new int[] {worker};
    }

    /** Who moves when these calls run one after the other: a call for as long as it can, and then its tasks. */
    public Optional<Integer> inTurn(List<Integer> order, List<Position> positions, List<Integer> able) {
        Set<Integer> unfinished = IntStream.range(0, positions.size())
                .filter(worker -> positions.get(worker) != Position.Phase.DONE)
                .mapToObj(this::root)
                .collect(toSet());
        return order.stream()
                .filter(unfinished::contains)
                .findFirst()
                .flatMap(call ->
                        able.stream().filter(worker -> root(worker) == call).min(this::compare));
    }
}
