package dev.lockstep.scenario;

import static java.util.stream.Collectors.joining;

import dev.lockstep.settings.Durations;
import dev.lockstep.settings.LockMode;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One step of a scenario. A value is null, text, or a list or map of values; the attribute that it is for gives it its
 * type.
 *
 * @param subject what follows the verb: an entity, a path, a statement or a duration
 * @param values the assignments of {@code set} and {@code add}, or the attributes of a new object; null if there are none
 * @param lockWait {@code nowait}, {@code skip-locked} or a duration
 * @param from the collection that {@code remove} takes the subject out of
 * @param condition its {@code if}
 * @param stopAfter how many statements it sends before it stops for other steps
 */
public record Step(
        String tx,
        Verb verb,
        String subject,
        @Nullable Map<String, @Nullable Object> values,
        @Nullable Object id,
        @Nullable String as,
        @Nullable LockMode mode,
        @Nullable String lockWait,
        @Nullable Integer limit,
        @Nullable String from,
        @Nullable String label,
        boolean caught,
        int line,
        @Nullable String condition,
        @Nullable Integer stopAfter) {
    public static final String NOWAIT = "nowait";
    public static final String SKIP_LOCKED = "skip-locked";

    /** A step with no condition and no stop. */
    public Step(
            String tx,
            Verb verb,
            String subject,
            @Nullable Map<String, @Nullable Object> values,
            @Nullable Object id,
            @Nullable String as,
            @Nullable LockMode mode,
            @Nullable String lockWait,
            @Nullable Integer limit,
            @Nullable String from,
            @Nullable String label,
            boolean caught,
            int line) {
        this(tx, verb, subject, values, id, as, mode, lockWait, limit, from, label, caught, line, null, null);
    }

    public Step stoppingAfter(@Nullable Integer statements) {
        return new Step(
                tx,
                verb,
                subject,
                values,
                id,
                as,
                mode,
                lockWait,
                limit,
                from,
                label,
                caught,
                line,
                condition,
                statements);
    }

    /** Its {@code if}, and then what it requires. */
    public List<Condition> conditions() {
        return Stream.of(condition, verb == Verb.REQUIRE ? subject : null)
                .filter(Objects::nonNull)
                .map(Condition::parse)
                .toList();
    }

    /** A step that no file holds. */
    public static Step of(
            String tx,
            Verb verb,
            String subject,
            @Nullable Map<String, @Nullable Object> values,
            @Nullable Object id,
            @Nullable String as) {
        return new Step(tx, verb, subject, values, id, as, null, null, null, null, null, false, 0);
    }

    public Map<String, @Nullable Object> valuesOrNone() {
        return values == null ? Map.of() : values;
    }

    /** Whether the subject is an entity's name. */
    public boolean namesEntity() {
        return verb == Verb.FIND || ((verb == Verb.PERSIST || verb == Verb.MERGE) && values != null);
    }

    /** The paths that it follows, other than those in its values. */
    public List<AttributePath> paths() {
        Stream<String> texts = switch (verb) {
            case SET, ADD -> valuesOrNone().keySet().stream();
            case PERSIST, MERGE -> namesEntity() ? Stream.empty() : Stream.of(subject);
            case READ, REFRESH, LOCK, DETACH -> Stream.of(subject);
            case REMOVE -> Stream.concat(Stream.of(subject), Stream.ofNullable(from));
            default -> Stream.empty();
        };
        return texts.map(AttributePath::parse).toList();
    }

    public boolean takesDefaultLockMode() {
        return (verb == Verb.FIND || verb == Verb.QUERY) && mode == null;
    }

    public Duration pause() {
        return verb == Verb.PAUSE ? Durations.parse("pause", subject) : Duration.ZERO;
    }

    private static String text(@Nullable Object value) {
        return value instanceof Map<?, ?> map
                ? map.entrySet().stream()
                        .map(entry -> entry.getKey() + ": " + text(entry.getValue()))
                        .collect(joining(", ", "{", "}"))
                : String.valueOf(value);
    }

    /** The step as a timeline shows it. */
    public String describe() {
        StringJoiner words = new StringJoiner(" ").add(verb.keyword());
        if (!subject.isEmpty()) {
            words.add(subject.replaceAll("\\s*\\R\\s*", " "));
        }
        if (verb == Verb.SET || verb == Verb.ADD) {
            words.add(valuesOrNone().entrySet().stream()
                    .map(entry -> verb == Verb.SET
                            ? entry.getKey() + " = " + text(entry.getValue())
                            : text(entry.getValue()) + " to " + entry.getKey())
                    .collect(joining(", ")));
        } else if (values != null || id != null) {
            words.add(text(values != null ? values : id));
        }
        Optional.ofNullable(from).ifPresent(collection -> words.add("from " + collection));
        Optional.ofNullable(as).ifPresent(variable -> words.add("as " + variable));
        String options = Stream.of(
                        mode == null ? null : mode.keyword(),
                        lockWait == null || !Character.isDigit(lockWait.charAt(0)) ? lockWait : "wait " + lockWait,
                        limit == null ? null : "limit " + limit,
                        caught ? "catch" : null,
                        condition == null ? null : "if " + condition)
                .filter(Objects::nonNull)
                .collect(joining(", "));
        return words + (options.isEmpty() ? "" : " (" + options + ")");
    }
}
