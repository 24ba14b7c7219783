package dev.lockstep.scenario;

import dev.lockstep.core.search.HappensBefore;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The ways in which the steps of a scenario can interleave. A step that sends several statements adds to them. */
public final class Orders {
    /** The most orders that an exploration plays. */
    public static final int MOST = 200_000;

    private final List<List<List<Integer>>> moves = new ArrayList<>();

    /** Groups each unit's steps into moves. A step that only touches memory stays with the next one that does more. */
    public Orders(Scenario scenario) {
        for (String unit : scenario.units()) {
            List<List<Integer>> own = new ArrayList<>();
            List<Integer> move = new ArrayList<>();
            Set<String> loaded = new HashSet<>();
            for (int index = 0; index < scenario.steps().size(); index++) {
                Step step = scenario.steps().get(index);
                if (step.tx().equals(unit) && step.verb() != Verb.RESUME) {
                    move.add(index);
                    Optional.ofNullable(step.as()).ifPresent(loaded::add);
                    if (!inMemory(step, loaded)) {
                        own.add(move);
                        move = new ArrayList<>();
                    }
                }
            }
            if (!move.isEmpty()) {
                own.add(move);
            }
            moves.add(own);
        }
    }

    /** A guess that saves orders. Should such a step send a statement after all, an exploration stops after that one. */
    private static boolean inMemory(Step step, Set<String> variables) {
        boolean plainValues = step.valuesOrNone().values().stream()
                .allMatch(value -> value == null
                        || (value instanceof String text
                                && AttributePath.referenceIn(text).isEmpty()
                                && AttributePath.tryParse(text)
                                        .filter(path -> variables.contains(path.variable()))
                                        .isEmpty()));
        // One attribute deep, a write stays in the object; a read could be of a lazy association.
        int deepest = step.verb() == Verb.SET || step.verb() == Verb.ADD ? 1 : 0;
        return EnumSet.of(Verb.SET, Verb.ADD, Verb.READ, Verb.DETACH, Verb.CLEAR, Verb.REQUIRE)
                        .contains(step.verb())
                && plainValues
                && step.paths().stream().allMatch(path -> path.attributes().size() <= deepest || isItemAttribute(path));
    }

    private static boolean isItemAttribute(AttributePath path) {
        return path.attributes().size() == 1
                && Set.of("id", "amount", "version").contains(path.last());
    }

    /** The positions of the steps in one move of a unit. */
    public List<Integer> move(int unit, int number) {
        return moves.get(unit).get(number);
    }

    /** How many moves each unit has. */
    public int[] lengths() {
        return moves.stream().mapToInt(List::size).toArray();
    }

    /** How many orders there are if nothing waits. */
    public BigInteger count() {
        return count(lengths());
    }

    /** In how many ways sequences of these lengths can be merged. */
    public static BigInteger count(int[] lengths) {
        return HappensBefore.merges(lengths);
    }

    public static String inWords(BigInteger count) {
        return count.bitLength() < 50
                ? String.format(Locale.ROOT, "%,d", count)
                : "some 10^" + (count.toString().length() - 1);
    }

    /** Refuses a sample that is larger than the most orders that are played. */
    public void requirePlayable(@Nullable Integer sample) {
        requirePlayable("sample", sample);
    }

    /** Refuses a number of orders to play that is out of range. */
    public static void requirePlayable(String name, @Nullable Integer orders) {
        if (orders != null) {
            Spelling.wholeNumber(name, orders.toString(), 1, MOST);
        }
    }

    /** For programs that would play every order, and want to know beforehand. */
    public static void requireFewEnough(BigInteger count) {
        if (count.compareTo(BigInteger.valueOf(MOST)) > 0) {
            throw new InputException(String.format(
                    Locale.ROOT,
                    "the steps have %s orders, and %,d is the most that Lockstep plays. Use fewer steps, or play some at random"
                            + " with explore --sample N --seed S.",
                    inWords(count),
                    MOST));
        }
    }
}
