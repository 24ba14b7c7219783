package dev.lockstep.testkit;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.judge.Comparison;
import dev.lockstep.core.judge.GeneratedValues;
import dev.lockstep.core.judge.Observations;
import dev.lockstep.core.judge.SerialSearch;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides whether an order went wrong, by playing the calls one after the other on the same rows. */
final class RaceJudge {
    private static final int MOST_REMEMBERED = 2_000;
    private static final int MOST_SHOWN = 6;
    private static final int MOST_REPLAYS = 6;

    /**
     * An order that went wrong.
     *
     * @param kept the calls that did not end in a tolerated exception
     * @param serials serial orders of those that were tried, and do not explain it
     */
    record Verdict(
            Finding.Kind kind,
            Trace trace,
            List<Integer> kept,
            Map<List<Integer>, Trace> serials,
            List<Integer> failed) {}

    private final RaceContext race;
    private final Player player;
    private final GeneratedValues generated;
    private final Repeatability repeatability;
    private final Map<List<Integer>, Trace> serials = new HashMap<>();
    private final Set<List<Integer>> playedTwice = new HashSet<>();

    RaceJudge(RaceContext race, Player player, GeneratedValues generated, Repeatability repeatability) {
        this.race = race;
        this.player = player;
        this.generated = generated;
        this.repeatability = repeatability;
    }

    /** The play of some calls one after the other. */
    Trace serial(List<Integer> order) {
        Trace known = serials.get(order);
        return known != null ? known : playAgain(order);
    }

    private Trace playAgain(List<Integer> order) {
        try {
            Trace trace = player.serially(order, false);
            remember(order, trace);
            return trace;
        } catch (SQLException e) {
            throw DatabaseException.during("putting its rows back", e);
        }
    }

    private void remember(List<Integer> order, Trace trace) {
        if (serials.size() >= MOST_REMEMBERED) {
            serials.clear();
            playedTwice.clear();
        }
        Trace earlier = serials.put(order, trace);
        if (earlier != null) {
            repeatability.learn(earlier, trace).ifPresent(difference -> {
                throw Repeatability.error(difference);
            });
            playedTwice.add(order);
        }
    }

    Optional<Verdict> judge(Player.Played played) throws SQLException {
        Trace trace = played.trace();
        trace.serialOrder().ifPresent(order -> remember(order, trace));
        if (verdict(trace).isEmpty()) {
            return Optional.empty();
        }
        race.clock().confirming(true);
        try {
            return confirm(played);
        } finally {
            race.clock().confirming(false);
        }
    }

    /**
     * Plays the order again, and the serial orders that were played before it. If the clock made the difference, as it can on a whole-second column,
     * one of them now differs from its own earlier play, and that column is known for what it is.
     */
    private Optional<Verdict> confirm(Player.Played played) throws SQLException {
        Trace trace = played.trace();
        String difference = "";
        for (int replay = 0; replay < MOST_REPLAYS && !race.threads().anyAbandoned(); replay++) {
            Player.Played again = player.from(played.interleaving().played(), true);
            Optional<String> other = again.interleaving()
                    .divergence()
                    .map(repeatability::inWords)
                    .or(() -> repeatability.learn(trace, again.trace()))
                    .or(() -> Optional.of("its invariant was broken in one play, and held in the next.")
                            .filter(text -> trace.broken().isPresent()
                                    != again.trace().broken().isPresent()));
            if (other.isEmpty()) {
                verdict(trace).map(Verdict::serials).orElse(Map.of()).forEach((order, serial) -> {
                    if (serial.record().start.isBefore(trace.record().start)) {
                        playAgain(order);
                    }
                });
                return verdict(trace).isEmpty() ? Optional.empty() : verdict(again.trace());
            }
            difference = other.get();
            if (!trace.record().leftToChance) {
                break;
            }
        }
        if (race.threads().anyAbandoned()) {
            race.notes()
                    .add(
                            "Threads that wait for a monitor cannot be ended, so they stay as they are, and the order was not replayed.");
        } else if (trace.record().leftToChance) {
            race.notes()
                    .add(
                            "The server or the JVM chose which waiting call went on, and chose otherwise in each replay. This order did happen.");
        } else {
            throw Repeatability.error(difference + "\nThat order looked wrong in its first play: .only("
                    + OrderText.literal(race.plan(), trace.moves()) + ")");
        }
        return verdict(trace);
    }

    private Optional<Verdict> verdict(Trace trace) {
        List<Integer> kept = trace.endings().keySet().stream()
                .filter(call -> !trace.ending(call).threwAnyOf(race.plan().tolerated))
                .toList();
        if (trace.hang().isPresent() || trace.broken().isPresent()) {
            return Optional.of(new Verdict(
                    trace.hang().isPresent() ? Finding.Kind.HANG : Finding.Kind.INVARIANT,
                    trace,
                    kept,
                    Map.of(),
                    List.of()));
        }
        Search search = new Search(trace, kept);
        if (search.explains(kept) || SerialSearch.find(kept, search).isPresent()) {
            return Optional.empty();
        }
        List<Integer> failed = kept.stream()
                .sorted()
                .filter(call -> trace.ending(call).thrown() != null)
                .filter(call -> serials.values().stream()
                        .map(serial -> serial.endings().get(call))
                        .noneMatch(ending -> ending != null
                                && ending.kindOfFailure()
                                        .equals(trace.ending(call).kindOfFailure())))
                .toList();
        if (search.tried.isEmpty()) {
            search.tried.put(kept, serial(kept));
        }
        return Optional.of(new Verdict(
                failed.isEmpty() ? Finding.Kind.ANOMALY : Finding.Kind.FAILURE, trace, kept, search.tried, failed));
    }

    /** A play beside a serial order of the given calls. The rows count only if it has all that were kept. */
    Comparison compare(Trace trace, Trace serial, List<Integer> order, boolean whole) {
        Predicate<Observations.Fact> wanted =
                fact -> fact.source() instanceof Facts.Call call ? order.contains(call.index()) : whole;
        return whole
                ? generated.compare(trace.observations().only(wanted), serial.observations())
                : generated.roughly(trace.observations(), serial.observations()).only(wanted);
    }

    /** How each of these calls ended, with generated values alike. */
    List<Map<String, @Nullable Object>> results(Trace trace, List<Integer> calls) {
        Observations masked =
                generated.roughly(trace.observations(), trace.observations()).one();
        return calls.stream()
                .map(call -> masked.rows(new Facts.Call(call, race.plan().name(call)), false)
                        .get(0))
                .toList();
    }

    /** One play against the serial orders. */
    private final class Search implements SerialSearch.Replays {
        final Map<List<Integer>, Trace> tried = new LinkedHashMap<>();
        private final Trace trace;
        private final List<Integer> kept;

        Search(Trace trace, List<Integer> kept) {
            this.trace = trace;
            this.kept = kept;
        }

        boolean explains(List<Integer> order) {
            Trace serial = serial(order);
            return serial.hang().isEmpty()
                    && compare(trace, serial, order, order.size() == kept.size())
                            .same();
        }

        @Override
        public boolean agrees(List<Integer> order) {
            boolean agrees = explains(order);
            if (!agrees && !playedTwice.contains(order) && serial(order).hang().isEmpty()) {
                playAgain(order);
                agrees = explains(order);
            }
            if (!agrees
                    && order.size() == kept.size()
                    && tried.size() < MOST_SHOWN
                    && serial(order).hang().isEmpty()) {
                tried.put(order, serial(order));
            }
            return agrees;
        }

        @Override
        public Object stateAfter(List<Integer> beginning) {
            Observations rows = serial(beginning).observations();
            return generated
                    .roughly(rows, rows)
                    .only(fact -> fact.source() instanceof String)
                    .one()
                    .net();
        }
    }
}
