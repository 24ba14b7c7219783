package dev.lockstep.scenario;

import static java.util.stream.Collectors.joining;

import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A variable and the attributes that lead on from it: {@code line.order.budget}, or {@code order.lines.0}. */
public record AttributePath(String variable, List<String> attributes) {
    private static final Pattern NAME = Pattern.compile("[\\p{L}_][\\p{L}\\p{M}\\p{N}_]*+");
    private static final Pattern SEGMENT = Pattern.compile("[\\p{L}\\p{M}\\p{N}_$]++");
    private static final Pattern REFERENCE = Pattern.compile("\\$\\{([^{}]++)}");

    public static AttributePath parse(String text) {
        return tryParse(text)
                .orElseThrow(() ->
                        new InputException(Spelling.quote(text) + " is not a variable or a path such as a.amount"));
    }

    public static Optional<AttributePath> tryParse(String text) {
        List<String> parts = List.of(text.strip().split("\\.", -1));
        return isName(parts.get(0)) && parts.stream().allMatch(SEGMENT.asMatchPredicate())
                ? Optional.of(new AttributePath(parts.get(0), parts.subList(1, parts.size())))
                : Optional.empty();
    }

    /** The path in a value such as <code>${form.version}</code>, which stands for what that path holds. */
    public static Optional<AttributePath> referenceIn(@Nullable Object value) {
        Matcher reference = REFERENCE.matcher(value instanceof String text ? text : "");
        return reference.matches() ? tryParse(reference.group(1)) : Optional.empty();
    }

    static boolean isName(String text) {
        return NAME.matcher(text).matches();
    }

    public String last() {
        return attributes.isEmpty() ? variable : attributes.get(attributes.size() - 1);
    }

    public AttributePath parent() {
        return new AttributePath(variable, attributes.subList(0, attributes.size() - 1));
    }

    @Override
    public String toString() {
        return Stream.concat(Stream.of(variable), attributes.stream()).collect(joining("."));
    }
}
