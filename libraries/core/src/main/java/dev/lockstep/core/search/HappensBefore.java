package dev.lockstep.core.search;

import dev.lockstep.core.conflict.Effect;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Which moves of a play have to stay before which. The orders that keep to that cannot differ from it, and are its class
 * (a Mazurkiewicz trace).
 */
public final class HappensBefore {

    private static final int MOST_STATES = 2_000_000;
    private static final long SCATTER = 0x9E3779B97F4A7C15L;

    /** A class with so many workers and moves that it cannot be counted in reasonable time. */
    public static final class TooWideException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    private final List<Choice> schedule;
    private final int width;

    /** For each worker's moves: how many moves of each worker it comes after, itself included. */
    private final List<List<int[]>> clocks = new ArrayList<>();

    /** For each worker's moves, their positions in the play. */
    private final List<List<Integer>> positions = new ArrayList<>();

    private final BitSet raced = new BitSet();
    private final long[] histories;

    HappensBefore(List<Choice> schedule, List<Effect> effects) {
        this.schedule = schedule;
        this.width = schedule.stream().mapToInt(Choice::worker).max().orElse(-1) + 1;
        this.histories = new long[effects.size()];
        for (int worker = 0; worker < width; worker++) {
            clocks.add(new ArrayList<>());
            positions.add(new ArrayList<>());
        }
        for (int position = 0; position < effects.size(); position++) {
            add(effects, position);
        }
    }

    private void add(List<Effect> effects, int position) {
        Effect effect = effects.get(position);
        int own = schedule.get(position).worker();
        int[] before = clocks.get(own).isEmpty()
                ? new int[width]
                : clock(own, clocks.get(own).size());
        int[] latest = new int[width];
        int[] clock = before.clone();
        for (int other = 0; other < width; other++) {
            int count = other == own ? 0 : positions.get(other).size();
            while (count > before[other] && !effects.get(position(other, count)).conflictsWith(effect)) {
                count--;
            }
            if (count > before[other]) {
                latest[other] = count;
                int[] theirs = clock(other, count);
                Arrays.setAll(clock, worker -> Math.max(clock[worker], theirs[worker]));
            }
        }
        long history = (own + 1L + ((long) schedule.get(position).variant() << 32)) * SCATTER;
        for (int other = 0; other < width; other++) {
            if (latest[other] > 0 && isDirect(latest, other)) {
                raced.set(position(other, latest[other]));
            }
            // It must not depend on how many workers join the execution later.
            if (clock[other] > 0) {
                history = (history * SCATTER + histories[position(other, clock[other])]) * SCATTER;
                history ^= history >>> 29;
            }
        }
        histories[position] = history;
        clock[own]++;
        clocks.get(own).add(clock);
        positions.get(own).add(position);
    }

    private boolean isDirect(int[] latest, int other) {
        return IntStream.range(0, width)
                .noneMatch(third ->
                        third != other && latest[third] > 0 && clock(third, latest[third])[other] >= latest[other]);
    }

    private int[] clock(int worker, int count) {
        return clocks.get(worker).get(count - 1);
    }

    private int position(int worker, int count) {
        return positions.get(worker).get(count - 1);
    }

    /** Whether a later move of another worker conflicts with this one, and with nothing between them. */
    public boolean isRaced(int position) {
        return raced.get(position);
    }

    /** A hash of all that this move comes after. In any play, a move with the same one has met the same rows. */
    public long history(int position) {
        return histories[position];
    }

    /**
     * How many orders the class has. It takes moves off the end, counting the ways to each state, and a worker that has
     * nothing more to do with the others is merged with them in closed form.
     */
    public BigInteger size() {
        TreeMap<Integer, Map<List<Integer>, BigInteger>> byMovesLeft = new TreeMap<>();
        reach(byMovesLeft, clocks.stream().mapToInt(List::size).toArray(), BigInteger.ONE);
        long states = 0;
        while (byMovesLeft.lastKey() > 0) {
            Map<List<Integer>, BigInteger> level = byMovesLeft.pollLastEntry().getValue();
            states += level.size();
            if (states > MOST_STATES) {
                throw new TooWideException();
            }
            level.forEach((state, ways) -> {
                for (int worker = 0; worker < width; worker++) {
                    int[] left = state.stream().mapToInt(Integer::intValue).toArray();
                    if (left[worker] > 0 && othersNeed(left, worker) < left[worker]) {
                        left[worker]--;
                        reach(byMovesLeft, left, ways);
                    }
                }
            });
        }
        return byMovesLeft.lastEntry().getValue().values().iterator().next();
    }

    private void reach(Map<Integer, Map<List<Integer>, BigInteger>> byMovesLeft, int[] left, BigInteger ways) {
        int total = Arrays.stream(left).sum();
        BigInteger merged = ways;
        for (int worker = 0; worker < width; worker++) {
            if (left[worker] > 0
                    && othersNeed(left, worker) == 0
                    && Arrays.stream(clock(worker, left[worker])).sum() == left[worker]) {
                merged = merged.multiply(merges(new int[] {left[worker], total - left[worker]}));
                total -= left[worker];
                left[worker] = 0;
            }
        }
        byMovesLeft
                .computeIfAbsent(total, key -> new HashMap<>())
                .merge(Arrays.stream(left).boxed().toList(), merged, BigInteger::add);
    }

    /** How many of a worker's moves those that are left of the others come after. */
    private int othersNeed(int[] left, int worker) {
        int needed = 0;
        for (int other = 0; other < width; other++) {
            needed = other == worker || left[other] == 0 ? needed : Math.max(needed, clock(other, left[other])[worker]);
        }
        return needed;
    }

    /** In how many ways sequences of these lengths can be merged. */
    public static BigInteger merges(int[] lengths) {
        BigInteger count = BigInteger.ONE;
        long placed = 0;
        for (int length : lengths) {
            for (int i = 1; i <= length; i++) {
                count = count.multiply(BigInteger.valueOf(++placed)).divide(BigInteger.valueOf(i));
            }
        }
        return count;
    }

    /** The order in this class that has the fewest switches. To stay with a worker never costs one. */
    public List<Choice> simplest() {
        Deque<List<Choice>> beginnings = new ArrayDeque<>(List.of(List.of()));
        Set<List<Integer>> seen = new HashSet<>();
        while (beginnings.element().size() < histories.length) {
            List<Choice> beginning = beginnings.remove();
            for (int worker = 0; worker < width; worker++) {
                List<Choice> order = new ArrayList<>(beginning);
                int[] done = new int[width];
                order.forEach(choice -> done[choice.worker()]++);
                while (canMove(done, worker)) {
                    order.add(schedule.get(position(worker, ++done[worker])));
                }
                if (seen.add(Arrays.stream(done).boxed().toList()) && !order.isEmpty()) {
                    beginnings.add(order);
                }
            }
        }
        return beginnings.element();
    }

    private boolean canMove(int[] done, int worker) {
        return done[worker] < clocks.get(worker).size()
                && IntStream.range(0, width)
                        .allMatch(other -> other == worker || clock(worker, done[worker] + 1)[other] <= done[other]);
    }
}
