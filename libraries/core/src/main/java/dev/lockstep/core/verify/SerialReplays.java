package dev.lockstep.core.verify;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;

/** The executions of serial orders, kept for all that are verified against them. Several threads can ask. */
public final class SerialReplays<O, T> {
    private static final int MOST_REMEMBERED = 2_000;

    private final Map<O, T> traces = new ConcurrentHashMap<>();

    /** Runs the order only if it is not known. */
    public T of(O order, Function<O, T> runner) {
        T trace = traces.get(order);
        if (trace == null) {
            trace = runner.apply(order);
            replace(order, trace);
        }
        return trace;
    }

    /** Gives the execution that this one takes the place of. */
    public Optional<T> replace(O order, T trace) {
        if (traces.size() >= MOST_REMEMBERED) {
            traces.clear();
        }
        return Optional.ofNullable(traces.put(order, trace));
    }

    public Stream<T> all() {
        return traces.values().stream();
    }
}
