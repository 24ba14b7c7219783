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
        Set<String> stopping = new HashSet<>();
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
            Stream.of(
                            step.paths().stream(),
                            references,
                            step.conditions().stream().flatMap(condition -> condition.paths().stream()),
                            parameters(step))
                    .flatMap(paths -> paths)
                    .filter(path -> !own.contains(path.variable()))
                    .findFirst()
                    .ifPresent(path -> {
                        throw new InputException(step.line(), undefined(path.variable(), step, variables));
                    });
            if (!stopping.remove(step.tx()) && step.verb() == Verb.RESUME) {
                throw new InputException(step.line(), "resume follows a step of " + step.tx() + " with stopAfter");
            }
            if (step.stopAfter() != null) {
                stopping.add(step.tx());
            }
            Optional.ofNullable(step.as()).ifPresent(own::add);
            if (step.label() != null && !labels.add(step.label())) {
                throw new InputException(step.line(), "another step has the label " + Spelling.quote(step.label()));
            }
        }
    }

    /** In SQL a name can be an entity's too, and those begin with a capital or have a package before one. */
    private static Stream<AttributePath> parameters(Step step) {
        return (step.verb().hasStatement() ? SqlText.placeholders(step.subject()).stream() : Stream.<String>empty())
                .filter(name -> !step.verb().isSql() || name.matches("\\p{Ll}[^.]*\\.\\p{Ll}[^.]*"))
                .map(name -> AttributePath.tryParse(name)
                        .orElseThrow(() -> new InputException(
                                step.line(), Spelling.quote(name) + " is not a path such as a.amount")));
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
        scenario.steps().stream().filter(step -> step.verb() != Verb.RESUME).forEach(step -> last.put(step.tx(), step));
        for (Step step : last.values()) {
            if (!step.verb().endsTransaction()) {
                throw new InputException(
                        step.line(),
                        step.tx() + " never ends: add `- " + step.tx() + ": commit` or rollback after this step");
            }
        }
    }
}
