package dev.lockstep.testkit.internal.runtime;

import dev.lockstep.core.conflict.Assumptions;
import dev.lockstep.core.conflict.EffectLog;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.search.Choice;
import dev.lockstep.core.search.Interleaving;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.search.Prefix;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Follows a prefix or the forced moves, and then stays with each call for as long as it gets anywhere. */
final class Steering implements CallDispatcher.Chooser, Interleaving.Picker {
    /** A call that sends one statement this often in a row is taken to be polling, and the others get their turn first. */
    private static final int POLLING = 20;

    final Interleaving order;
    private final @Nullable EffectLog log;
    private final List<Integer> forced;
    private final Map<List<SentStatement>, Integer> repeats = new HashMap<>();
    private List<CallState> calls = List.of();

    Steering(Prefix prefix, List<Integer> forced, @Nullable Assumptions assumptions) {
        this.log = assumptions == null ? null : new EffectLog(assumptions);
        this.order = new Interleaving(prefix, this, log);
        this.forced = forced;
    }

    @Override
    public boolean takes(int call) {
        return true;
    }

    @Override
    public int choose(List<Integer> able, List<Position> positions, List<CallState> states) {
        calls = states;
        return order.choose(able.stream().map(Choice::of).toList(), positions).worker();
    }

    @Override
    public @Nullable EffectLog log() {
        return log;
    }

    @Override
    public Choice pick(List<Choice> able, int previous) {
        int move = order.schedule().size();
        if (move < forced.size() && able.contains(Choice.of(forced.get(move)))) {
            return Choice.of(forced.get(move));
        }
        int own = able.indexOf(Choice.of(previous));
        PendingStep next = own < 0 ? null : calls.get(previous).step;
        if (next != null
                && (next.operation.kind() != TraceEvent.Kind.STATEMENT
                        || repeats.merge(next.operation.sent(), 1, Integer::sum) < POLLING)) {
            return able.get(own);
        }
        repeats.clear();
        return able.get(next == null ? 0 : (own + 1) % able.size());
    }
}
