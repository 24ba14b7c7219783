package dev.lockstep.testkit.internal.trace;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.compare.Observations;
import dev.lockstep.core.database.Purge;
import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.text.Timeline;
import dev.lockstep.testkit.internal.spec.OrderText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What happened when the calls were run once, before any verdict.
 *
 * @param outcomes in the order in which the calls ended
 * @param broken the first invariant that did not hold
 */
public record Trace(
        List<Move> moves,
        List<TraceEvent> events,
        List<Moment> moments,
        Map<Integer, CallOutcome> outcomes,
        Optional<Hang> hang,
        Chance chance,
        Observations observations,
        Optional<Broken> broken) {

    /**
     * A call was chosen to move, with all calls standing at these positions.
     *
     * @param counts as how many an order's text has it: the entries of a batch, or 0 for the commit of a write under auto-commit
     */
    public record Move(int call, List<Position> from, int counts) {}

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
        return new Trace(moves, events, moments, outcomes, hang, chance, observations, Optional.of(invariant));
    }

    /** Its moves as an order's text has them. */
    public List<OrderText.Move> order() {
        List<OrderText.Move> order = new ArrayList<>();
        for (int i = 0; i < moves.size(); i++) {
            Move move = moves.get(i);
            boolean held = move.counts == 0 && moves.get(i - 1).call != move.call;
            if (held) {
                order.set(order.lastIndexOf(new OrderText.Move(move.call, false)), new OrderText.Move(move.call, true));
            }
            order.addAll(Collections.nCopies(held ? 1 : move.counts, new OrderText.Move(move.call, false)));
        }
        return order;
    }

    /** Whether a change of this call's has been committed. */
    public boolean committedChange(int call) {
        boolean changed = false;
        for (TraceEvent.Sent step : sentBy(call)) {
            changed |= step.mayHaveChanged();
            if (changed && step.commits() && step.failure().isEmpty() && step.reply() != Reply.Other.ROLLED_BACK) {
                return true;
            }
            changed &= !step.endsTransaction();
        }
        return false;
    }

    /** The call of each move. */
    public List<Integer> movers() {
        return moves.stream().map(Move::call).toList();
    }

    public CallOutcome outcome(int call) {
        return requireNonNull(outcomes.get(call));
    }

    public Optional<CallOutcome.Threw> failure(int call) {
        return outcomes.get(call) instanceof CallOutcome.Threw threw ? Optional.of(threw) : Optional.empty();
    }

    /** The calls in the order in which they ran, if none overlapped. */
    public Optional<List<Integer>> serialOrder() {
        List<Integer> turns = IntStream.range(0, moves.size())
                .filter(i -> i == 0 || moves.get(i).call != moves.get(i - 1).call)
                .mapToObj(i -> moves.get(i).call)
                .toList();
        return Optional.of(turns)
                .filter(order -> order.equals(List.copyOf(outcomes.keySet()))
                        && moments.stream().noneMatch(moment -> moment.kind == Timeline.Kind.WAITS));
    }

    public Stream<TraceEvent.Sent> sent() {
        return events.stream().filter(TraceEvent.Sent.class::isInstance).map(TraceEvent.Sent.class::cast);
    }

    public List<TraceEvent.Sent> sentBy(int call) {
        return sent().filter(step -> step.call() == call).toList();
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
