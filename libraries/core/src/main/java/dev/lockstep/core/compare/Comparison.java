package dev.lockstep.core.compare;

import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Two plays side by side. Their generated values still show as they were, but are equal if they mean the same. */
public record Comparison(Observations one, Observations other) {
    public boolean same() {
        return one.net().equals(other.net());
    }

    /** The sources in which the two differ, in the order of their facts. */
    public Set<Source> differing() {
        Map<Observations.Fact, Integer> ours = one.net();
        Map<Observations.Fact, Integer> theirs = other.net();
        return Stream.concat(one.facts().stream(), other.facts().stream())
                .map(fact -> new Observations.Fact(fact.source(), fact.value(), false))
                .filter(fact -> !Objects.equals(ours.get(fact), theirs.get(fact)))
                .map(Observations.Fact::source)
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    public Comparison only(Predicate<Observations.Fact> wanted) {
        return new Comparison(one.only(wanted), other.only(wanted));
    }
}
