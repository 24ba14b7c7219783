package dev.lockstep.service.model;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.text.Text;
import dev.lockstep.service.mapping.UserCode;
import dev.lockstep.settings.InputException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Says why Hibernate did not start for some entities, and names the class at fault. */
final class BootFailures {

    private BootFailures() {}

    static RuntimeException explain(Throwable failure, Reached reached, EntityIndex index) {
        List<Throwable> chain = UserCode.chain(failure);
        for (Throwable link : chain) {
            if (link instanceof InputException || link instanceof DatabaseException) {
                return (RuntimeException) link;
            }
        }
        Optional<String> missing = UserCode.missingClass(failure);
        Optional<String> user = missing.flatMap(name -> Stream.concat(
                        reached.all().stream().map(type -> type.name().toString()),
                        index.sources.ownClasses().stream().sorted())
                .filter(type -> ClassSources.has(index.sources.bytes(type).orElseThrow(), name.replace('.', '/')))
                .findFirst());
        if (user.isPresent()) {
            return new InputException(UserCode.needs(user.get(), missing.get()));
        }
        String why = UserCode.explain(failure)
                .orElseGet(() -> chain.stream()
                        .map(link -> requireNonNullElse(
                                        link.getMessage(), link.getClass().getName())
                                .strip()
                                .replaceAll("\\s+", " "))
                        .distinct()
                        .collect(joining(": ")));
        List<String> entities = reached.entities();
        return new InputException("Hibernate cannot map "
                + (entities.isEmpty()
                        ? "Lockstep's entities with these settings"
                        : entities.size() > 3
                                ? entities.get(0) + " and the " + (entities.size() - 1) + " entities linked to it"
                                : Text.list(entities))
                + ": " + why);
    }
}
