package dev.lockstep.testkit.internal.trace;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.Value;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.value.ReturnValues;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How a call ended. */
public sealed interface CallOutcome {
    /** Runs a call to its end. */
    static CallOutcome of(RaceSpec spec, RaceSpec.Call call, ReturnValues values) {
        Object returned;
        try {
            returned = call.code().call();
            // Work that goes on behind a future is part of the call.
            returned = returned instanceof Future<?> future ? future.get() : returned;
            returned = returned instanceof Stream<?> stream ? stream.toList() : returned;
        } catch (Throwable thrown) {
            return new Threw(thrown);
        }
        return call.hasValue()
                ? new Returned(Optional.of(values.copy(call.name(), returned)), isAccepted(spec, returned))
                : new Returned(Optional.empty(), false);
    }

    private static boolean isAccepted(RaceSpec spec, @Nullable Object result) {
        return spec.toleratedResults().stream().anyMatch(accepted -> {
            try {
                return accepted.test(result);
            } catch (RuntimeException e) {
                if (e instanceof ClassCastException || (result == null && e instanceof NullPointerException)) {
                    return false;
                }
                throw new RaceException("the predicate of tolerateResult threw " + e, e);
            }
        });
    }

    /** Whether the test lets a call end so, if it leaves nothing behind. */
    default boolean isTolerated(RaceSpec spec) {
        return this instanceof Threw threw
                ? threw.isAnyOf(spec.tolerated())
                : this instanceof Returned returned && returned.accepted;
    }

    /** That of an HTTP response, or else 0. */
    default int status() {
        return ReturnValues.status(compared());
    }

    default boolean isError() {
        return !(this instanceof Returned) || status() >= 500;
    }

    /** Equal for two failures of the same kind, and nothing for a call that returned. */
    String kindOfFailure();

    /** What is compared. */
    Value compared();

    /** What it returned or threw, in words. */
    Optional<String> detail();

    /** In words, after the call's name. */
    default String inThePast() {
        return compared() instanceof Value.Fields response && status() > 0
                ? "answered " + status() + " "
                        + ReturnValues.text(response.byName().getOrDefault("body", Value.of(null)))
                : (this instanceof Threw ? "threw" : "returned")
                        + detail().map(" "::concat).orElse("");
    }

    /** With a copy of what it returned, unless it is a call that returns nothing. */
    record Returned(Optional<Value> value, boolean accepted) implements CallOutcome {
        @Override
        public String kindOfFailure() {
            return "";
        }

        @Override
        public Value compared() {
            return value.orElse(Value.of(null));
        }

        @Override
        public Optional<String> detail() {
            return value.map(ReturnValues::text);
        }
    }

    /** Its process died. */
    record Crashed() implements CallOutcome {
        @Override
        public String kindOfFailure() {
            return "a crash";
        }

        @Override
        public Value compared() {
            return Value.of(null);
        }

        @Override
        public Optional<String> detail() {
            return Optional.empty();
        }

        @Override
        public String inThePast() {
            return "crashed";
        }
    }

    record Threw(Throwable thrown) implements CallOutcome {
        /** These say little by themselves, so what they wrap counts too. */
        private static final Pattern WRAPPER = Pattern.compile(
                "(jakarta|javax|io\\.quarkus|org\\.(springframework|hibernate|jooq|jdbi)|java\\.(util\\.concurrent|lang\\.reflect))\\..*");

        /** What it threw, and the causes of that. */
        public List<Throwable> chain() {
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

        boolean isAnyOf(List<Predicate<Throwable>> kinds) {
            return chain().stream().anyMatch(link -> kinds.stream().anyMatch(kind -> kind.test(link)));
        }

        /** Whether its class is one of Java's or of a framework's, which stand for failures of many kinds. */
        public static boolean isGeneral(Throwable link) {
            return link.getClass().getName().startsWith("java.")
                    || WRAPPER.matcher(link.getClass().getName()).matches();
        }

        /** The chain as far as a caller would tell failures apart: an exception of the user's own speaks for its causes. */
        private List<Throwable> telling() {
            List<Throwable> chain = chain();
            int last = 0;
            while (last + 1 < chain.size() && onlyWraps(chain.get(last), chain.get(last + 1))) {
                last++;
            }
            return chain.subList(0, last + 1);
        }

        private Throwable bottom() {
            return telling().get(telling().size() - 1);
        }

        private static boolean onlyWraps(Throwable link, Throwable cause) {
            String message = link.getMessage();
            return !(link instanceof SQLException)
                    && (message == null
                            || message.contains(requireNonNullElse(cause.getMessage(), cause.toString()))
                            || WRAPPER.matcher(link.getClass().getName()).matches());
        }

        @Override
        public String kindOfFailure() {
            return telling().stream()
                    .map(link -> link.getClass().getName()
                            + (link instanceof SQLException sql
                                    ? " " + sql.getSQLState() + " " + sql.getErrorCode()
                                    : ""))
                    .collect(joining(" < "));
        }

        /** The messages of drivers and frameworks hold connection ids and the like, and do not count. */
        @Override
        public Value compared() {
            Throwable last = bottom();
            boolean own = !(last instanceof SQLException)
                    && !WRAPPER.matcher(last.getClass().getName()).matches();
            return new Value.Fields(kindOfFailure(), Map.of("message", Value.of(own ? last.getMessage() : null)));
        }

        /** The class that a caller catches, and the first line of what is at the bottom of it. */
        @Override
        public Optional<String> detail() {
            return Optional.of(thrown.getClass().getSimpleName()
                    + (bottom().getMessage() == null ? "" : " (" + firstLine(bottom()) + ")"));
        }

        public static String firstLine(Throwable link) {
            // A batch's message quotes its statement with all values.
            return requireNonNullElse(link.getMessage(), "")
                    .replaceFirst("(?s)^Batch entry .* was aborted: ", "")
                    .strip()
                    .lines()
                    .findFirst()
                    .orElse("")
                    .replaceFirst("^(\\(conn=\\d+\\) |ERROR: )", "")
                    .replaceFirst("( \\[|; statement executed: )(update|delete|insert|select) .*", "");
        }
    }
}
