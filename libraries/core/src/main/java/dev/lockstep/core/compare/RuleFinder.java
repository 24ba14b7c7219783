package dev.lockstep.core.compare;

import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Tells from how a place differed between two executions of one order what kind of value it holds.
 *
 * @param rules those that are known so far
 * @param texts the places whose values are typed as text
 */
record RuleFinder(GeneratedValues.Given given, Map<ValuePath, MaskRule> rules, Set<ValuePath> texts) {
    /** The values that one execution had at a place, and the other did not. Null is among them as itself. */
    record Change(List<String> first, List<String> second) {}

    Optional<MaskRule> ruleFor(ValuePath place, Change change, Map<ValuePath, Change> changes, Duration between) {
        List<String> values =
                Stream.concat(change.first.stream(), change.second.stream()).toList();
        if (change.first.size() != change.second.size() || values.stream().anyMatch(Objects::isNull)) {
            return Optional.empty();
        }
        if (values.stream().allMatch(ValueText::isNumber)) {
            Optional<MaskRule> id = idRule(place, change, changes);
            if (id.isPresent()) {
                return id;
            }
        }
        if (values.stream().allMatch(value -> ValueText.time(value).isPresent())) {
            return Optional.of(new MaskRule.Time(new ClockOffsets(scatter(change, between))));
        }
        boolean amounts = given.isConfirmedByReplay()
                && values.stream()
                        .allMatch(
                                value -> ValueText.isNumber(value) && !ValueText.isCode(value, texts.contains(place)));
        if (rules.get(place) instanceof MaskRule.Amount known && amounts) {
            return Optional.of(MaskRule.Amount.of(change.first, change.second, known.sizes()));
        }
        boolean random = rules.get(place) instanceof MaskRule.Token
                || IntStream.range(0, change.first.size())
                        .anyMatch(i ->
                                ValueText.lookRandom(change.first.get(i), change.second.get(i), texts.contains(place)));
        return random
                ? Optional.of(
                        amounts
                                ? MaskRule.Amount.of(change.first, change.second, new Sizes())
                                : MaskRule.Token.of(change.first, change.second))
                : Optional.empty();
    }

    /** By how much more the times differ than the clock has moved. */
    private static Duration scatter(Change change, Duration clock) {
        return IntStream.range(0, change.first.size())
                .mapToObj(i -> Duration.between(
                                ValueText.time(change.first.get(i)).orElseThrow(),
                                ValueText.time(change.second.get(i)).orElseThrow())
                        .abs()
                        .minus(clock))
                .reduce(Duration.ZERO, BinaryOperator.maxBy(Comparator.naturalOrder()));
    }

    /** The keys that took these same numbers in both plays: the one that a foreign key names, if one does. */
    private Optional<MaskRule> idRule(ValuePath place, Change change, Map<ValuePath, Change> changes) {
        ValuePath root = place;
        Set<ValuePath> followed = new HashSet<>();
        while (followed.add(root)) {
            root = given.referent(root).filter(changes::containsKey).orElse(root);
        }
        if (given.isKey(root)) {
            return Optional.of(new MaskRule.Id(List.of(root)));
        }
        List<ValuePath> keys = changes.entrySet().stream()
                .filter(key -> key.getKey().holdsNewIds()
                        || (given.isKey(key.getKey())
                                && given.referent(key.getKey()).isEmpty()))
                .filter(key -> Set.copyOf(key.getValue().first).containsAll(change.first)
                        && Set.copyOf(key.getValue().second).containsAll(change.second))
                .map(Map.Entry::getKey)
                .toList();
        // A number that names a row is compared by that row; having been drawn says less.
        List<ValuePath> rows =
                keys.stream().filter(key -> !key.equals(ValuePath.DRAWN)).toList();
        return keys.isEmpty() ? Optional.empty() : Optional.of(new MaskRule.Id(rows.isEmpty() ? keys : rows));
    }

    static MaskRule narrower(MaskRule known, MaskRule next) {
        if (known instanceof MaskRule.Id before && next instanceof MaskRule.Id now) {
            List<ValuePath> both =
                    before.keys().stream().filter(now.keys()::contains).toList();
            return both.isEmpty() ? new MaskRule.Any() : new MaskRule.Id(both);
        }
        if (known instanceof MaskRule.Token before && next instanceof MaskRule.Token now) {
            return new MaskRule.Token(
                    before.length(),
                    Math.min(before.leading(), now.leading()),
                    Math.min(before.trailing(), now.trailing()));
        }
        if (known instanceof MaskRule.Time before && next instanceof MaskRule.Time now) {
            return now.offsets().isLooserThan(before.offsets()) ? now : before;
        }
        return known;
    }
}
