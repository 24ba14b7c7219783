package dev.lockstep.core.judge;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.text.Rows;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts labels in place of one play's generated values. A new id or token is labelled by the facts in which it stands,
 * and those by the labels in them, for a few rounds (colour refinement). So two calls that return the same new id differ
 * from two that return one each, whatever the numbers are.
 */
final class Masking {
    private static final int ROUNDS = 3;
    private static final int MOST_READINGS = 64;

    /** A new value. The ids of two tables are different symbols, even where their numbers are equal. */
    private record Symbol(Object kind, String text) {}

    /** A value with generated parts. It shows as it was, and compares by its label. */
    private record Masked(Object shown, String label) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Masked that && label.equals(that.label);
        }

        @Override
        public int hashCode() {
            return label.hashCode();
        }

        @Override
        public String toString() {
            return Rows.value(shown);
        }
    }

    /** A value as its words, each either text or a {@link Symbol}. */
    private record Parts(Object shown, String pattern, List<Object> words) {}

    private final GeneratedValues generated;
    private final Observations play;
    private final Map<Place, Place> reading;
    private final Set<Place> ruled;
    private final Map<Place, Set<String>> newKeys = new HashMap<>();
    private final List<Observations.Fact> facts = new ArrayList<>();
    private final Map<Symbol, Set<Integer>> occurrences = new HashMap<>();
    private Map<Symbol, Integer> colours = Map.of();

    private Masking(GeneratedValues generated, Observations play, Map<Place, Place> reading) {
        this.generated = generated;
        this.play = play;
        this.reading = reading;
        this.ruled = generated.rules().keySet().stream().map(Place::whole).collect(toSet());
        play.facts().forEach(fact -> facts.add(Place.map(fact, this::split)));
    }

    /** The first reading under which the two are the same. Failing that, the labels that show a difference plainest. */
    static Comparison compare(GeneratedValues generated, Observations one, Observations other) {
        Comparison plainest = null;
        for (Map<Place, Place> reading : readings(generated.rules())) {
            Masking ours = new Masking(generated, one, reading);
            Masking theirs = new Masking(generated, other, reading);
            Comparison comparison = new Comparison(ours.labelled(), theirs.labelled());
            if (comparison.same() && !ours.occurrences.isEmpty()) {
                for (int round = 0; round < ROUNDS; round++) {
                    Map<String, Integer> palette = new HashMap<>();
                    ours.refine(palette);
                    theirs.refine(palette);
                }
                comparison = new Comparison(ours.labelled(), theirs.labelled());
            }
            if (comparison.same()) {
                return comparison;
            }
            plainest = requireNonNullElse(plainest, comparison);
        }
        return requireNonNull(plainest);
    }

    static Comparison roughly(GeneratedValues generated, Observations one, Observations other) {
        Map<Place, Place> reading = readings(generated.rules()).get(0);
        return new Comparison(
                new Masking(generated, one, reading).labelled(), new Masking(generated, other, reading).labelled());
    }

    static Observations blanked(GeneratedValues generated, Observations play) {
        Masking masking =
                new Masking(generated, play, readings(generated.rules()).get(0));
        List<Observations.Fact> facts = masking.facts.stream()
                .map(fact -> Place.map(fact, (place, value) -> blank(value)))
                .toList();
        return new Observations(facts, play.drawn(), play.start(), play.end());
    }

    private static @Nullable Object blank(@Nullable Object value) {
        if (!(value instanceof Parts parts)) {
            return value instanceof Masked ? "(random)" : value;
        }
        return parts.words.stream()
                .filter(word -> !word.toString().startsWith("="))
                .findFirst()
                .<Object>map(word -> word instanceof Symbol symbol && symbol.kind instanceof Place
                        ? "(generated)"
                        : word.toString().startsWith("time") ? "(clock)" : "(random)")
                .orElse(parts.shown);
    }

    /** The ways to say, for each place of ids, whose ids they are. */
    private static List<Map<Place, Place>> readings(Map<Place, Rule> rules) {
        List<Map<Place, Place>> readings = List.of(Map.of());
        for (Map.Entry<Place, Rule> entry : rules.entrySet()) {
            if (entry.getValue() instanceof Rule.Id id) {
                readings = readings.stream()
                        .flatMap(reading -> id.keys().stream().map(key -> {
                            Map<Place, Place> longer = new HashMap<>(reading);
                            longer.put(entry.getKey(), key);
                            return longer;
                        }))
                        .limit(MOST_READINGS)
                        .toList();
            }
        }
        return readings;
    }

    private @Nullable Object split(Place whole, @Nullable Object value) {
        if (value instanceof Observations.NewId id) {
            return parts(value, "", List.of(new Symbol(Place.ofNewIds(id.table()), id.id())));
        }
        if (value == null || !ruled.contains(whole)) {
            return value;
        }
        Map<Place, String> words = whole.words(value);
        if (generated.rules().get(whole) instanceof Rule.Any
                && words.entrySet().stream().anyMatch(word -> isNew(word.getKey(), word.getValue()))) {
            return new Masked(value, "any");
        }
        List<Object> parts = new ArrayList<>();
        words.forEach((place, word) -> {
            parts.add(part(place, word));
            if (generated.rules().get(place) instanceof Rule.Token token) {
                parts.add("=" + token.steadyPart(word));
            }
        });
        return parts(value, words.keySet().iterator().next().pattern(), parts);
    }

    private Parts parts(Object value, String pattern, List<Object> parts) {
        for (Object part : parts) {
            if (part instanceof Symbol symbol) {
                occurrences.computeIfAbsent(symbol, key -> new HashSet<>()).add(facts.size());
            }
        }
        return new Parts(value instanceof Observations.NewId id ? id.shown() : value, pattern, parts);
    }

    private Object part(Place place, String word) {
        Rule rule = generated.rules().get(place);
        if (rule instanceof Rule.Id) {
            Place key = requireNonNull(reading.get(place));
            if (newKeys.computeIfAbsent(key, this::newKeysAt).contains(word)) {
                return new Symbol(key, word);
            }
        } else if (rule instanceof Rule.Token token) {
            // A short word where a long token belongs is a message, such as "failed".
            if (isNew(place, word) && (Words.hasDigit(word) || word.length() * 4 >= token.length() * 3)) {
                return new Symbol("token", word);
            }
        } else if (rule instanceof Rule.Time time && Words.time(word).isPresent()) {
            // With a fraction, a known time cannot have been read from the clock again by chance.
            if (word.contains(".") && !isNew(place, word)) {
                return "=" + word;
            }
            List<Instant> read = generated.knownSince(place, word).orElse(List.of(play.start(), play.end()));
            return "time " + time.offsets().classOf(Words.time(word).orElseThrow(), read.get(0), read.get(1));
        } else if (rule instanceof Rule.Any && isNew(place, word)) {
            return "any";
        }
        return "=" + word;
    }

    private boolean isNew(Place place, String word) {
        return generated.knownSince(place, word).isEmpty();
    }

    private Set<String> newKeysAt(Place key) {
        if (key.equals(GeneratedValues.DRAWN)) {
            return play.drawn();
        }
        if (key.holdsNewIds()) {
            return play.newIds().getOrDefault(key, Set.of());
        }
        Set<String> keys = valuesAt(key, false);
        keys.removeAll(valuesAt(key, true));
        return keys;
    }

    private Set<String> valuesAt(Place key, boolean removed) {
        return play.rows(key.source(), removed).stream()
                .flatMap(row -> Stream.ofNullable(row.get(key.path())))
                .map(Words::text)
                .collect(Collectors.toCollection(HashSet::new));
    }

    private void refine(Map<String, Integer> palette) {
        Map<Symbol, Integer> next = new HashMap<>();
        occurrences.forEach((symbol, places) -> {
            String surroundings = places.stream()
                    .map(facts::get)
                    .map(fact -> fact.source() + " " + fact.removed()
                            + canonical(labelled(fact, symbol).values()))
                    .sorted()
                    .collect(joining("\n"));
            next.put(symbol, palette.computeIfAbsent(rank(symbol) + surroundings, key -> palette.size() + 1));
        });
        colours = next;
    }

    /** How many new ids of its table are lower, if that counts. */
    private long rank(Symbol symbol) {
        return symbol.kind instanceof Place key && generated.keepsOrder(key)
                ? newKeysAt(key).stream()
                        .filter(Words::isNumber)
                        .filter(other -> new BigDecimal(other).compareTo(new BigDecimal(symbol.text)) < 0)
                        .count()
                : 0;
    }

    private Observations labelled() {
        return new Observations(
                facts.stream().map(fact -> labelled(fact, null)).toList(), play.drawn(), play.start(), play.end());
    }

    private Observations.Fact labelled(Observations.Fact fact, @Nullable Symbol self) {
        return Place.map(fact, (place, value) -> {
            if (!(value instanceof Parts parts)) {
                return value;
            }
            StringJoiner label = new StringJoiner(Words.ONE).add(parts.pattern);
            for (Object word : parts.words) {
                label.add(
                        word instanceof Symbol symbol
                                ? symbol.kind
                                        + (symbol.equals(self) ? " itself" : " " + colours.getOrDefault(symbol, 0))
                                : word.toString());
            }
            return new Masked(parts.shown, label.toString());
        });
    }

    private static String canonical(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(entry -> entry.getKey() + ":" + canonical(entry.getValue()))
                    .sorted()
                    .collect(joining(",", "{", "}"));
        }
        if (value instanceof Observations.Unordered unordered) {
            return unordered.values().stream().map(Masking::canonical).sorted().collect(joining(",", "<", ">"));
        }
        if (value instanceof List<?> list) {
            return list.stream().map(Masking::canonical).collect(joining(",", "[", "]"));
        }
        return value instanceof Masked masked ? masked.label : String.valueOf(value);
    }
}
