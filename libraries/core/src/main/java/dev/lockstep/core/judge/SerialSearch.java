package dev.lockstep.core.judge;

import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Looks for a serial order of some workers that explains a play. */
public final class SerialSearch {
    /** Up to this many workers every order is tried whole, so that an explanation can speak of them all. */
    private static final int FEW_WORKERS = 3;

    /** Plays workers one after the other, and holds that against the play. */
    public interface Replays {
        /** Whether this order, or this beginning of one, gives what the play gave. */
        boolean agrees(List<Integer> order);

        /** Equal for two beginnings that leave the same behind. */
        Object stateAfter(List<Integer> beginning);
    }

    private final SortedSet<Integer> workers;
    private final Replays replays;
    private final Set<Object> visited = new HashSet<>();

    private SerialSearch(Collection<Integer> workers, Replays replays) {
        this.workers = new TreeSet<>(workers);
        this.replays = replays;
    }

    public static Optional<List<Integer>> find(Collection<Integer> workers, Replays replays) {
        return new SerialSearch(workers, replays).from(List.of());
    }

    /** Whether a search that finds nothing has tried each order to its end. */
    public static boolean triesAll(int workers) {
        return workers <= FEW_WORKERS;
    }

    /**
     * With many workers it drops a beginning that disagrees already, or that leaves the same as another order of the
     * same workers did; eight have 40,320 orders otherwise.
     */
    private Optional<List<Integer>> from(List<Integer> beginning) {
        if (beginning.size() == workers.size()) {
            return Optional.of(beginning).filter(replays::agrees);
        }
        if (!triesAll(workers.size())
                && !beginning.isEmpty()
                && !(replays.agrees(beginning)
                        && visited.add(List.of(Set.copyOf(beginning), replays.stateAfter(beginning))))) {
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
}
