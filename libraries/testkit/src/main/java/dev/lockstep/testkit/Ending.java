package dev.lockstep.testkit;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How a call ended.
 *
 * @param value a copy of what it returned, made of plain values
 */
record Ending(
        boolean hasValue, @Nullable Object value, @Nullable Throwable thrown) {
    /** These say little by themselves, so what they wrap counts too. */
    private static final Pattern WRAPPER = Pattern.compile(
            "(jakarta|javax|io\\.quarkus|org\\.(springframework|hibernate|jooq|jdbi)|java\\.(util\\.concurrent|lang\\.reflect))\\..*");

    /** Runs a call to its end. */
    static Ending of(RacePlan.Call call, ReturnValues values) {
        Object returned;
        try {
            returned = call.code().call();
            // Work that goes on behind a future is part of the call.
            returned = returned instanceof Future<?> future ? future.get() : returned;
            returned = returned instanceof Stream<?> stream ? stream.toList() : returned;
        } catch (Throwable thrown) {
            return new Ending(false, null, thrown);
        }
        return new Ending(call.hasValue(), values.copy(call.name(), returned), null);
    }

    /** What it threw, and the causes of that. */
    List<Throwable> chain() {
        List<Throwable> chain = new ArrayList<>();
        for (Throwable link = thrown; link != null && !chain.contains(link); link = causeOf(link)) {
            chain.add(link);
        }
        return chain;
    }

    /** JTA attaches the error of a failed COMMIT as suppressed, and notes a setRollbackOnly with a bare Throwable. */
    private static @Nullable Throwable causeOf(Throwable link) {
        Throwable cause = link.getCause();
        if (cause != null && cause.getClass() != Throwable.class) {
            return cause;
        }
        return link.getClass().getSimpleName().equals("RollbackException") && link.getSuppressed().length > 0
                ? link.getSuppressed()[0]
                : null;
    }

    boolean threwAnyOf(List<Class<? extends Throwable>> types) {
        return chain().stream().anyMatch(link -> types.stream().anyMatch(type -> type.isInstance(link)));
    }

    /** The chain as far as a caller would tell failures apart: an exception of the user's own speaks for its causes. */
    private List<Throwable> telling() {
        List<Throwable> chain = chain();
        int last = 0;
        while (last + 1 < chain.size() && onlyWraps(chain.get(last), chain.get(last + 1))) {
            last++;
        }
        return chain.subList(0, Math.min(chain.size(), last + 1));
    }

    private static boolean onlyWraps(Throwable link, Throwable cause) {
        String message = link.getMessage();
        return !(link instanceof SQLException)
                && (message == null
                        || message.contains(requireNonNullElse(cause.getMessage(), cause.toString()))
                        || WRAPPER.matcher(link.getClass().getName()).matches());
    }

    /** Equal for two failures of the same kind. */
    String kindOfFailure() {
        return telling().stream()
                .map(link -> link.getClass().getName()
                        + (link instanceof SQLException sql ? " " + sql.getSQLState() + " " + sql.getErrorCode() : ""))
                .collect(joining(" < "));
    }

    /** What is compared. The messages of drivers and frameworks hold connection ids and the like, and are not. */
    Map<String, @Nullable Object> facts() {
        Map<String, @Nullable Object> facts = new LinkedHashMap<>();
        if (thrown == null) {
            facts.put("", value);
        } else {
            Throwable last = telling().get(telling().size() - 1);
            boolean own = !(last instanceof SQLException)
                    && !WRAPPER.matcher(last.getClass().getName()).matches();
            facts.put("(exception)", kindOfFailure());
            facts.put("(message)", own ? last.getMessage() : null);
        }
        return facts;
    }

    String inThePast() {
        return thrown != null ? "threw " + failure() : hasValue ? "returned " + ReturnValues.text(value) : "returned";
    }

    /** The class that a caller catches, and the first line of what is at the bottom of it. */
    String failure() {
        Throwable last = telling().get(telling().size() - 1);
        String name = telling().get(0).getClass().getSimpleName();
        return last.getMessage() == null ? name : name + " (" + firstLine(last) + ")";
    }

    static String firstLine(Throwable link) {
        String message = requireNonNullElse(link.getMessage(), "");
        // A batch's message quotes its statement with all values.
        return message.replaceFirst("(?s)^Batch entry .* was aborted: ", "")
                .strip()
                .lines()
                .findFirst()
                .orElse("")
                .replaceFirst("^(\\(conn=\\d+\\) |ERROR: )", "")
                .replaceFirst("( \\[|; statement executed: )(update|delete|insert|select) .*", "");
    }
}
