package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.search.Choice;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.testkit.internal.operation.OutsideOperation;
import dev.lockstep.testkit.internal.spec.OrderText;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Follows a prefix or the forced moves, and then stays with each call for as long as it gets anywhere. */
final class Steering implements Chooser, Interleaving.Picker {
    /** A call that sends one statement this often in its turn, and changes rows meanwhile, lets the others go first. */
    private static final int MANY_REPEATS = 20;

    final Interleaving order;

    /** False once a forced move could not be made. */
    boolean fits = true;

    private final @Nullable EffectLog log;
    private final List<OrderText.Move> forced;
    private final boolean batchIsAtomic;
    private final boolean symmetric;
    private final Set<Integer> holdingCommit = new HashSet<>();
    private final Map<String, Integer> repeats = new HashMap<>();
    private List<CallState> calls = List.of();
    private int made;

    /** In a symmetric race, only the first call may start an order. */
    Steering(
            Prefix prefix,
            List<OrderText.Move> forced,
            @Nullable Assumptions assumptions,
            boolean batchIsAtomic,
            boolean symmetric) {
        this.symmetric = symmetric;
        this.log = assumptions == null ? null : new EffectLog(assumptions);
        this.order = new Interleaving(prefix, this, log);
        this.forced = forced;
        this.batchIsAtomic = batchIsAtomic;
    }

    @Override
    public boolean takes(int call) {
        return true;
    }

    @Override
    public Optional<Choice> choose(List<Choice> able, List<Position> positions, List<CallState> states) {
        calls = states;
        return Optional.of(
                order.choose(symmetric && order.schedule().isEmpty() ? able.subList(0, 1) : able, positions));
    }

    @Override
    public @Nullable EffectLog log() {
        return log;
    }

    @Override
    public boolean isForced() {
        return fits && made < forced.size();
    }

    @Override
    public boolean interrupts(int call, int moves) {
        long turn = forced.stream()
                .skip(made)
                .dropWhile(move -> move.call() != call)
                .takeWhile(move -> move.call() == call)
                .count();
        return turn > 0 && turn < moves;
    }

    @Override
    public Choice pick(List<Choice> able, int previous) {
        Optional<Choice> told = forced.isEmpty() ? Optional.empty() : told(able);
        if (told.isPresent()) {
            return told.get();
        }
        int own = able.indexOf(Choice.of(previous));
        if (own >= 0 && getsAnywhere(calls.get(previous))) {
            return able.get(own);
        }
        repeats.clear();
        List<Choice> plain =
                able.stream().filter(choice -> choice.variant() == 0).toList();
        return own < 0 ? able.get(0) : plain.get((plain.indexOf(Choice.of(previous)) + 1) % plain.size());
    }

    private boolean getsAnywhere(CallState call) {
        PendingStep next = call.step;
        if (next == null) {
            return !(call.outside instanceof OutsideOperation.SharedCall use)
                    || repeats.merge(
                                    use.shape()
                                            + use.arguments().stream()
                                                    .map(ReturnValues::glance)
                                                    .toList(),
                                    1,
                                    Integer::sum)
                            < MANY_REPEATS;
        }
        return next.operation.kind() != TraceEvent.Kind.STATEMENT
                || repeats.merge(next.sql.shape(), 1, Integer::sum) < MANY_REPEATS
                || repeats.merge(PollCycles.signature(next), 1, Integer::sum) < MANY_REPEATS
                || PollCycles.isRepeating(call);
    }

    private Optional<Choice> told(List<Choice> able) {
        Optional<Choice> commit = able.stream()
                .filter(choice -> counts(choice.worker()) == 0 && !holdingCommit.contains(choice.worker()))
                .findFirst();
        if (commit.isPresent() || !isForced()) {
            return commit;
        }
        int call = forced.get(made).call();
        fits = able.contains(Choice.of(call)) && made + counts(call) <= forced.size();
        if (fits) {
            made += Math.max(1, counts(call));
            holdingCommit.remove(call);
            if (forced.get(made - 1).holdsCommit()) {
                holdingCommit.add(call);
            }
        }
        Choice choice = fits
                ? forced.get(made - 1).fault().map(fault -> fault.strikes(call)).orElse(Choice.of(call))
                : Choice.of(call);
        fits &= able.contains(choice);
        return Optional.of(choice).filter(told -> fits);
    }

    private int counts(int call) {
        PendingStep step = calls.get(call).step;
        return step == null ? 1 : step.counts(batchIsAtomic);
    }

    boolean hasMadeAllForced() {
        return fits && made == forced.size();
    }
}
