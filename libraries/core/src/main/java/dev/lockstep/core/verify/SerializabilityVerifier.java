package dev.lockstep.core.verify;

import dev.lockstep.core.compare.Observations;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Looks for a serial order of some workers that explains an execution. */
public final class SerializabilityVerifier<D> {
    public static final int MOST_REFUTATIONS = 6;

    /** Up to this many workers every order is tried whole, so that an explanation can speak of them all. */
    private static final int FEW_WORKERS = 3;

    /** An execution, which can be held against its workers run one after the other. */
    public interface Subject<D> {
        /** How this order, or this beginning of one, differs from the execution. */
        Optional<D> difference(List<Integer> order);

        /** Runs an order once more, unless it has before, to learn which of its values are generated. */
        void calibrate(List<Integer> order);

        /** Whether an order that differs is worth that, with so many refutations known. */
        default boolean mayTeach(List<Integer> order, int refutations) {
            return true;
        }

        /** Whether a difference is one for a reader. */
        default boolean shows(D difference) {
            return true;
        }

        /** The rows that a beginning leaves, with generated values alike. */
        Observations rowsAfter(List<Integer> beginning);
    }

    /**
     * What a search came to.
     *
     * @param refutations how the first few orders differ that do not explain the execution
     * @param exhaustive whether those are all orders, each to its end, if there is no match
     */
    public record Result<D>(Optional<List<Integer>> match, List<D> refutations, boolean exhaustive) {}

    private record State(Set<Integer> workers, String rows) {}

    private final SortedSet<Integer> workers;
    private final Subject<D> subject;
    private final Set<State> visited = new HashSet<>();
    private final List<D> refutations = new ArrayList<>();

    private SerializabilityVerifier(Collection<Integer> workers, Subject<D> subject) {
        this.workers = new TreeSet<>(workers);
        this.subject = subject;
    }

    /** Tries the order in which the workers ended first, which explains most executions. */
    public static <D> Result<D> verify(List<Integer> asEnded, Subject<D> subject) {
        if (subject.difference(asEnded).isEmpty()) {
            return new Result<>(Optional.of(asEnded), List.of(), false);
        }
        subject.calibrate(asEnded);
        return search(asEnded, subject);
    }

    /** Tries the orders by the workers' numbers. */
    public static <D> Result<D> search(Collection<Integer> workers, Subject<D> subject) {
        SerializabilityVerifier<D> verifier = new SerializabilityVerifier<>(workers, subject);
        Optional<List<Integer>> match = verifier.from(List.of());
        return new Result<>(match, List.copyOf(verifier.refutations), workers.size() <= FEW_WORKERS);
    }

    /**
     * With many workers it drops a beginning that differs already, or that leaves the same as another order of the
     * same workers did; eight have 40,320 orders otherwise.
     */
    private Optional<List<Integer>> from(List<Integer> beginning) {
        if (beginning.size() == workers.size()) {
            return Optional.of(beginning).filter(this::agrees);
        }
        if (workers.size() > FEW_WORKERS
                && !beginning.isEmpty()
                && !(agrees(beginning)
                        && visited.add(new State(
                                Set.copyOf(beginning),
                                subject.rowsAfter(beginning).fingerprint())))) {
            return Optional.empty();
        }
        for (int worker : workers) {
            Optional<List<Integer>> match = beginning.contains(worker)
                    ? Optional.empty()
                    : from(Stream.concat(beginning.stream(), Stream.of(worker)).toList());
            if (match.isPresent()) {
                return match;
            }
        }
        return Optional.empty();
    }

    /** One order can see, or write, a generated value that the others do not. */
    private boolean agrees(List<Integer> order) {
        Optional<D> difference = subject.difference(order);
        if (difference.isPresent() && subject.mayTeach(order, refutations.size())) {
            subject.calibrate(order);
            difference = subject.difference(order);
        }
        difference
                .filter(found -> refutations.size() < MOST_REFUTATIONS && subject.shows(found))
                .ifPresent(refutations::add);
        return difference.isEmpty();
    }
}
