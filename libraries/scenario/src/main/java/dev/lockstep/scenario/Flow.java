package dev.lockstep.scenario;

import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The rules that steps must keep between them. */
final class Flow {
    private Flow() {}

    static void check(List<Step> steps) {
        if (steps.size() > Scenario.MOST_STEPS) {
            throw new InputException(
                    steps.get(Scenario.MOST_STEPS).line(),
                    "a scenario can have " + Scenario.MOST_STEPS + " steps at most");
        }
        Map<String, Set<String>> variables = new LinkedHashMap<>();
        Set<String> labels = new HashSet<>();
        for (Step step : steps) {
            Set<String> own = variables.computeIfAbsent(step.tx(), tx -> new TreeSet<>());
            if (variables.size() > Scenario.MOST_TRANSACTIONS) {
                throw new InputException(
                        step.line(), "a scenario can have " + Scenario.MOST_TRANSACTIONS + " transactions at most");
            }
            Stream<AttributePath> references = Stream.concat(
                            step.valuesOrNone().values().stream(), Stream.ofNullable(step.id()))
                    .flatMap(value -> AttributePath.referenceIn(value).stream());
            Stream.concat(step.paths().stream(), references)
                    .filter(path -> !own.contains(path.variable()))
                    .findFirst()
                    .ifPresent(path -> {
                        throw new InputException(step.line(), undefined(path.variable(), step, variables));
                    });
            Optional.ofNullable(step.as()).ifPresent(own::add);
            if (step.label() != null && !labels.add(step.label())) {
                throw new InputException(step.line(), "another step has the label " + Spelling.quote(step.label()));
            }
        }
    }

    private static String undefined(String variable, Step step, Map<String, Set<String>> variables) {
        String message = "undefined variable " + Spelling.quote(variable) + " in " + step.tx();
        for (Map.Entry<String, Set<String>> other : variables.entrySet()) {
            if (other.getValue().contains(variable)) {
                return message + ": it is " + other.getKey() + "'s, and transactions share no objects";
            }
        }
        if ((step.verb() == Verb.PERSIST || step.verb() == Verb.MERGE) && Character.isUpperCase(variable.charAt(0))) {
            return message + ". For a new " + variable + ", add values: {…}.";
        }
        return message + ": no earlier step of it has `as: " + variable + "`."
                + Spelling.suggestion(variable, variables.getOrDefault(step.tx(), Set.of()));
    }

    static void requireEnds(Scenario scenario) {
        Map<String, Step> last = new LinkedHashMap<>();
        scenario.steps().forEach(step -> last.put(step.tx(), step));
        for (Step step : last.values()) {
            if (!step.verb().endsTransaction()) {
                throw new InputException(
                        step.line(),
                        step.tx() + " never ends: add `- " + step.tx() + ": commit` or rollback after this step");
            }
        }
    }
}
