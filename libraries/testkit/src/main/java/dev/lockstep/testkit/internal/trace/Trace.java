package dev.lockstep.testkit.internal.trace;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.database.Purge;
import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.testkit.internal.spec.FaultKind;
import dev.lockstep.testkit.internal.spec.OrderText;
import dev.lockstep.testkit.internal.spec.Workers;
import dev.lockstep.testkit.internal.stack.CodeOrigin;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What happened when the calls were run once, before any verdict.
 *
 * @param outcomes in the order in which the calls ended, with what ran after them
 * @param broken the first invariant that did not hold
 */
public record Trace(
        Workers workers,
        List<Move> moves,
        List<TraceEvent> events,
        List<Moment> moments,
        Map<Integer, CallOutcome> outcomes,
        Map<Integer, TaskEnd> tasks,
        Optional<Hang> hang,
        Chance chance,
        Observations observations,
        Optional<Broken> broken) {

    /**
     * A call was chosen to move, with all calls standing at these positions.
     *
     * @param counts as how many an order's text has it: the entries of a batch, or 0 for the commit of a write under auto-commit
     */
    public record Move(int call, List<Position> from, int counts, Optional<FaultKind> fault) {}

    /** Changes, and the step that committed them. */
    public record Commit(TraceEvent.Sent end, List<TraceEvent.Sent> writes) {}

    /** The step of that number begins to wait, or ends. */
    public record Moment(int step, Timeline.Kind kind) {}

    /**
     * What the schedule did not decide.
     *
     * @param pickedWhoWentOn whether the server or the JVM did: two waited at once, or one waited in Java
     * @param overtaken a wait for a Java lock that its holder let go of and took again
     */
    public record Chance(boolean pickedWhoWentOn, Optional<Wait> overtaken, boolean waitedForIds) {}

    public record Broken(String invariant, Throwable thrown) {}

    public Trace breaking(Broken invariant) {
        return new Trace(
                workers, moves, events, moments, outcomes, tasks, hang, chance, observations, Optional.of(invariant));
    }

    /** Its moves as an order's text has them. */
    public List<OrderText.Move> order() {
        List<OrderText.Move> order = new ArrayList<>();
        for (int i = 0; i < moves.size(); i++) {
            Move move = moves.get(i);
            boolean held = move.counts == 0 && (moves.get(i - 1).call != move.call || move.fault.isPresent());
            if (held) {
                order.set(
                        order.lastIndexOf(OrderText.Move.of(move.call)),
                        new OrderText.Move(move.call, true, Optional.empty()));
            }
            order.addAll(Collections.nCopies(held ? 1 : move.counts, OrderText.Move.of(move.call)));
            if (move.fault.isPresent()) {
                order.set(order.size() - 1, new OrderText.Move(move.call, false, move.fault));
            }
        }
        return order;
    }

    /** Whether this call or a task of its own has committed a change, or had an effect. */
    public boolean leftSomething(int call) {
        return active().stream().filter(worker -> workers.root(worker) == call).anyMatch(this::committedChange)
                || all(TraceEvent.OutsideEffect.class).anyMatch(effect -> workers.root(effect.call()) == call);
    }

    /** The workers that took part, each call before its tasks. */
    public List<Integer> active() {
        return events.stream()
                .map(TraceEvent::call)
                .distinct()
                .sorted(workers::compare)
                .toList();
    }

    public <E extends TraceEvent> Stream<E> all(Class<E> type) {
        return events.stream().filter(type::isInstance).map(type::cast);
    }

    /** Whether a change of this worker's has been committed. */
    public boolean committedChange(int call) {
        return !commits(call).isEmpty();
    }

    public List<Commit> commits(int worker) {
        List<Commit> commits = new ArrayList<>();
        List<TraceEvent.Sent> writes = new ArrayList<>();
        for (TraceEvent event :
                events.stream().filter(step -> step.call() == worker).toList()) {
            if (event instanceof TraceEvent.Sent step) {
                if (step.mayHaveChanged()) {
                    writes.add(step);
                }
                if (!writes.isEmpty()
                        && step.commits()
                        && step.failure().isEmpty()
                        && step.reply() != Reply.Other.ROLLED_BACK) {
                    commits.add(new Commit(step, List.copyOf(writes)));
                }
            }
            if (event instanceof TraceEvent.Struck
                    || event instanceof TraceEvent.Retry
                    || (event instanceof TraceEvent.Sent step && step.endsTransaction())) {
                writes.clear();
            }
        }
        return commits;
    }

    public List<TraceEvent.Struck> faults() {
        return all(TraceEvent.Struck.class).toList();
    }

    public Fates fates() {
        return new Fates(workers, events, outcomes);
    }

    /** The call of each move. */
    public List<Integer> movers() {
        return moves.stream().map(Move::call).toList();
    }

    public CallOutcome outcome(int call) {
        return workers.isTask(call) ? requireNonNull(tasks.get(call)).outcome() : requireNonNull(outcomes.get(call));
    }

    public Optional<CallOutcome.Threw> failure(int call) {
        return (outcomes.containsKey(call) || tasks.containsKey(call))
                        && outcome(call) instanceof CallOutcome.Threw threw
                ? Optional.of(threw)
                : Optional.empty();
    }

    /** The calls in the order in which they ran, if none overlapped, and each was followed by its tasks. */
    public Optional<List<Integer>> serialOrder() {
        List<Integer> order = outcomes.keySet().stream()
                .filter(call -> !workers.runsAfterwards(call))
                .toList();
        boolean inTurn = moves.stream()
                .allMatch(move -> workers.inTurn(
                                order,
                                move.from,
                                IntStream.range(0, move.from.size())
                                        .filter(worker -> move.from.get(worker) != Position.Phase.WAITING
                                                && move.from.get(worker) != Position.Phase.DONE)
                                        .boxed()
                                        .toList())
                        .equals(Optional.of(move.call)));
        return Optional.of(order)
                .filter(calls -> inTurn
                        && faults().isEmpty()
                        && moments.stream()
                                .noneMatch(moment -> moment.kind == Timeline.Kind.WAITS
                                        && !(events.get(moment.step - 1) instanceof TraceEvent.JavaWait wait
                                                && wait.cause().kind() == Wait.Kind.TASK)));
    }

    public Stream<TraceEvent.Sent> sent() {
        return all(TraceEvent.Sent.class);
    }

    public List<TraceEvent.Sent> sentBy(int call) {
        return sent().filter(step -> step.call() == call).toList();
    }

    /** A line that sends different statements is a helper's. This is how far out the frame is that tells them apart. */
    public int callersDepth(TraceEvent.Sent step) {
        Object[] ours = step.site().userFrames().toArray();
        return sent().filter(other -> step.kind() == TraceEvent.Kind.STATEMENT
                        && other.kind() == step.kind()
                        && !other.sql().shape().equals(step.sql().shape()))
                .mapToInt(
                        other -> Arrays.mismatch(ours, other.site().userFrames().toArray()))
                .filter(depth -> depth > 0 && depth < ours.length)
                .min()
                .orElse(0);
    }

    /** The line of the user's that stands for a statement. */
    public Optional<StackTraceElement> lineOf(TraceEvent.Sent step) {
        return step.site().userFrames().stream()
                .skip(callersDepth(step))
                .min(Comparator.comparing(frame -> !CodeOrigin.isOwn(frame.getClassName())));
    }

    public Stream<Wait> javaWaits() {
        return events.stream()
                .flatMap(event -> event instanceof TraceEvent.JavaWait wait ? Stream.of(wait.cause()) : Stream.empty());
    }

    public List<Deadlock> deadlocks() {
        return sent().flatMap(step -> step.failure().flatMap(Reply.Failed::deadlock).stream())
                .toList();
    }

    /** In the order in which they ended. */
    public List<Purge.Ended> transactions() {
        Map<Integer, List<String>> open = new HashMap<>();
        List<Purge.Ended> ended = new ArrayList<>();
        sent().forEach(step -> {
            open.computeIfAbsent(step.call(), call -> new ArrayList<>())
                    .add(step.sql().text());
            if (step.endsTransaction()) {
                ended.add(new Purge.Ended(step.call(), requireNonNull(open.remove(step.call()))));
            }
        });
        return ended;
    }
}
