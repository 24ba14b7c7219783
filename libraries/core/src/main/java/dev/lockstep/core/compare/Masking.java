package dev.lockstep.core.compare;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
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

    /** The facts in which a symbol stands, and how many new ids of its table are lower, if that counts. */
    private record Surroundings(long rank, Map<Observations.Fact, Long> facts) {}

    private final GeneratedValues generated;
    private final Observations play;
    private final Map<ValuePath, ValuePath> reading;
    private final Set<ValuePath> ruled;
    private final Map<ValuePath, Set<String>> newKeys = new HashMap<>();
    private final List<Observations.Fact> facts = new ArrayList<>();
    private final Map<Mask.Symbol, Set<Integer>> occurrences = new HashMap<>();
    private Map<Mask.Symbol, Integer> colours = Map.of();

    private Masking(GeneratedValues generated, Observations play, Map<ValuePath, ValuePath> reading) {
        this.generated = generated;
        this.play = play;
        this.reading = reading;
        this.ruled = generated.rules().keySet().stream().map(ValuePath::whole).collect(toSet());
        play.facts().forEach(fact -> facts.add(fact.map(this::split)));
    }

    /** The first reading under which the two are the same. Failing that, the labels that show a difference plainest. */
    static Comparison compare(GeneratedValues generated, Observations one, Observations other) {
        Comparison plainest = null;
        for (Map<ValuePath, ValuePath> reading : readings(generated.rules())) {
            Masking ours = new Masking(generated, one, reading);
            Masking theirs = new Masking(generated, other, reading);
            Comparison comparison = new Comparison(ours.labelled(), theirs.labelled());
            if (comparison.same() && !ours.occurrences.isEmpty()) {
                for (int round = 0; round < ROUNDS; round++) {
                    Map<Surroundings, Integer> palette = new HashMap<>();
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

    static Observations roughly(GeneratedValues generated, Observations play) {
        return new Masking(generated, play, readings(generated.rules()).get(0)).labelled();
    }

    /** The ways to say, for each place of ids, whose ids they are. */
    private static List<Map<ValuePath, ValuePath>> readings(Map<ValuePath, MaskRule> rules) {
        List<Map<ValuePath, ValuePath>> readings = List.of(Map.of());
        for (Map.Entry<ValuePath, MaskRule> entry : rules.entrySet()) {
            if (entry.getValue() instanceof MaskRule.Id id) {
                readings = readings.stream()
                        .flatMap(reading -> id.keys().stream().map(key -> {
                            Map<ValuePath, ValuePath> longer = new HashMap<>(reading);
                            longer.put(entry.getKey(), key);
                            return longer;
                        }))
                        .limit(MOST_READINGS)
                        .toList();
            }
        }
        return readings;
    }

    private Value split(ValuePath whole, Value value) {
        if (value instanceof Value.NewId id) {
            return masked(
                    id.id(),
                    "",
                    List.of(new Mask.Symbol(ValuePath.ofNewIds(id), id.id().text())));
        }
        if (!(value instanceof Value.Scalar scalar) || scalar.plain() == null || !ruled.contains(whole)) {
            return value;
        }
        Map<ValuePath, String> words = whole.words(scalar);
        if (generated.rules().get(whole) instanceof MaskRule.Any
                && words.entrySet().stream().anyMatch(word -> isNew(word.getKey(), word.getValue()))) {
            return masked(scalar, "", List.of(new Mask.Any()));
        }
        List<Mask.Piece> pieces = new ArrayList<>();
        words.forEach((place, word) -> {
            Mask.Piece piece = piece(place, word);
            MaskRule rule = generated.rules().get(place);
            boolean random = piece instanceof Mask.Symbol symbol && symbol.key() == null;
            pieces.add(random && generated.recursByChance(place) ? new Mask.Any() : piece);
            if (rule instanceof MaskRule.Token token) {
                pieces.add(new Mask.Literal(token.steadyPart(word)));
            }
            if (random && rule instanceof MaskRule.Amount amount) {
                pieces.add(new Mask.Literal(String.valueOf(amount.sizes().classOf(new BigDecimal(word)))));
            } else if (random) {
                generated.shapeAt(place).ifPresent(shape -> pieces.add(new Mask.Literal(shape.of(word))));
            }
        });
        return masked(scalar, words.keySet().iterator().next().pattern(), pieces);
    }

    private Value masked(Value.Scalar shown, String pattern, List<Mask.Piece> pieces) {
        for (Mask.Piece piece : pieces) {
            if (piece instanceof Mask.Symbol symbol) {
                occurrences.computeIfAbsent(symbol, key -> new HashSet<>()).add(facts.size());
            }
        }
        return new Value.Masked(shown, new Mask(pattern, pieces));
    }

    private Mask.Piece piece(ValuePath place, String word) {
        MaskRule rule = generated.rules().get(place);
        if (rule instanceof MaskRule.Id) {
            ValuePath key = requireNonNull(reading.get(place));
            if (newKeys.computeIfAbsent(key, this::newKeysAt).contains(word)) {
                return new Mask.Symbol(key, word);
            }
        } else if (rule instanceof MaskRule.Token token) {
            // A short word where a long token belongs is a message, such as "failed".
            if (isNew(place, word) && (ValueText.hasDigit(word) || word.length() * 4 >= token.length() * 3)) {
                return new Mask.Symbol(null, word);
            }
        } else if (rule instanceof MaskRule.Amount && ValueText.isNumber(word) && isNew(place, word)) {
            return new Mask.Symbol(null, word);
        } else if (rule instanceof MaskRule.Elapsed elapsed && ValueText.isNumber(word)) {
            return elapsed.piece(word, wasGiven(place, word), play);
        } else if (rule instanceof MaskRule.Time time && ValueText.time(word).isPresent()) {
            // With a fraction, a known time cannot have been read from the clock again by chance.
            if (word.contains(".") && !isNew(place, word)) {
                return new Mask.Literal(word);
            }
            List<Instant> read = generated.knownSince(place, word).orElse(List.of(play.start(), play.end()));
            return new Mask.Time(time.offsets().classOf(ValueText.time(word).orElseThrow(), read.get(0), read.get(1)));
        } else if (rule instanceof MaskRule.Any && isNew(place, word)) {
            return new Mask.Any();
        }
        return new Mask.Literal(word);
    }

    private boolean wasGiven(ValuePath place, String word) {
        List<Value> found = new ArrayList<>();
        play.only(fact -> fact.removed() && fact.source().equals(place.source()))
                .facts()
                .forEach(fact -> fact.map((whole, value) -> {
                    if (value instanceof Value.Scalar scalar
                            && word.equals(whole.words(scalar).get(place))) {
                        found.add(value);
                    }
                    return value;
                }));
        return !found.isEmpty();
    }

    private boolean isNew(ValuePath place, String word) {
        return generated.knownSince(place, word).isEmpty();
    }

    private Set<String> newKeysAt(ValuePath key) {
        if (key.equals(ValuePath.DRAWN)) {
            return play.drawn();
        }
        if (key.holdsNewIds()) {
            return play.newIds().getOrDefault(key, Set.of());
        }
        Set<String> keys = valuesAt(key, false);
        keys.removeAll(valuesAt(key, true));
        return keys;
    }

    private Set<String> valuesAt(ValuePath key, boolean removed) {
        return play.rows(key.source(), removed).stream()
                .map(row -> row.get(key.path()))
                .flatMap(value -> value instanceof Value.Scalar scalar && scalar.plain() != null
                        ? Stream.of(scalar.text())
                        : Stream.empty())
                .collect(Collectors.toCollection(HashSet::new));
    }

    private void refine(Map<Surroundings, Integer> palette) {
        Map<Mask.Symbol, Integer> next = new HashMap<>();
        occurrences.forEach((symbol, places) -> {
            Surroundings surroundings = new Surroundings(
                    rank(symbol),
                    places.stream().map(facts::get).collect(groupingBy(fact -> labelled(fact, symbol), counting())));
            next.put(symbol, palette.computeIfAbsent(surroundings, key -> palette.size() + 1));
        });
        colours = next;
    }

    private long rank(Mask.Symbol symbol) {
        ValuePath key = symbol.key();
        return key != null && generated.keepsOrder(key)
                ? newKeysAt(key).stream()
                        .filter(ValueText::isNumber)
                        .filter(other -> new BigDecimal(other).compareTo(new BigDecimal(symbol.text())) < 0)
                        .count()
                : 0;
    }

    private Observations labelled() {
        return new Observations(
                facts.stream().map(fact -> labelled(fact, null)).toList(), play.drawn(), play.start(), play.end());
    }

    /** The symbol whose surroundings these are has a colour that no other has. */
    private Observations.Fact labelled(Observations.Fact fact, Mask.@Nullable Symbol self) {
        UnaryOperator<Mask.Piece> colour = piece -> piece instanceof Mask.Symbol symbol
                ? new Mask.Colour(symbol.key(), symbol.equals(self) ? -1 : colours.getOrDefault(symbol, 0))
                : piece;
        return fact.map((place, value) -> value instanceof Value.Masked masked
                ? new Value.Masked(
                        masked.shown(),
                        new Mask(
                                masked.mask().pattern(),
                                masked.mask().pieces().stream().map(colour).toList()))
                : value);
    }
}
