package dev.lockstep.testkit.internal.verify;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.compare.GeneratedValues;
import dev.lockstep.core.compare.Source;
import dev.lockstep.core.compare.ValuePath;
import dev.lockstep.core.search.Position;
import dev.lockstep.core.text.Rows;
import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.RaceException;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.ObservationReader;
import dev.lockstep.testkit.internal.trace.CallOutcome;
import dev.lockstep.testkit.internal.trace.Reply;
import dev.lockstep.testkit.internal.trace.Trace;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.value.Passwords;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Says how two executions of one order differed, which statement shows it, and where that must come from. */
record Unrepeatable(RaceSpec spec, WarmUp warmUp, Passwords passwords) {
    private static final String RESET =
            " Reset it in .beforeEach(…), or switch it off. To race it too, have the application use Race.watch(Map.class, cache), and read it in .then(…) or an invariant.";
    private static final String IN_JAVA =
            "something in Java: a cache, a field or a counter that carries over from one order to the next, the clock, or a random number."
                    + " Reset it in .beforeEach(…), or give it a fixed clock or seed.";
    private static final String IN_SERVER =
            "The server answers the same statement differently on the same rows: by the clock, by chance, by a sequence, or in an order that no ORDER BY fixes.";

    static RaceException error(String difference) {
        return new RaceException("an order is unrepeatable: " + difference);
    }

    /** A call stood at one position in the earlier execution, and at another in the later. The traces are given if both are known. */
    String inPositions(int call, Position before, Position now, List<Trace> both) {
        String cause = both.isEmpty()
                ? ""
                : otherAnswer(call, both.get(0), both.get(1)).orElse("");
        Optional<TraceEvent.Sent> vanished =
                warmUp.stepAt(before).filter(step -> step.kind() == TraceEvent.Kind.STATEMENT);
        if (cause.isEmpty() && vanished.isPresent() && warmUp.hasChangedRows(vanished.get())) {
            cause =
                    "The application seems to remember that it has sent the first, whose rows Lockstep has put back since. Reset what remembers that in .beforeEach(…).";
        } else if (cause.isEmpty()
                && vanished.filter(step -> step.reply() instanceof Reply.SeenRows)
                        .isPresent()) {
            cause =
                    "The application seems to keep what the first one read, in a cache (Hibernate's second-level cache too) or a field."
                            + RESET;
        } else if (cause.isEmpty()) {
            cause = "So its way depends on " + IN_JAVA;
        }
        return "at the same point, " + spec.name(call) + "\n  in one play " + inWords(before) + "\n  and in another "
                + inWords(now) + "\n" + cause;
    }

    private static String inWords(Position position) {
        return position instanceof Position.Before before
                ? "sends " + before.operation()
                : switch ((Position.Phase) position) {
                    case UNSTARTED -> "has not begun";
                    case READY -> "goes on";
                    case WAITING -> "waits";
                    case DONE -> "has ended";
                };
    }

    String inOutcome(int call, Trace first, Trace second) {
        return spec.name(call) + " " + first.outcome(call).inThePast() + " in one play, and "
                + second.outcome(call).inThePast() + " in the next.\n"
                + otherAnswer(call, first, second)
                        .orElse("The database had answered it alike, so that comes from " + IN_JAVA);
    }

    String inValue(GeneratedValues.Unexplained varying, Trace first, Trace second) {
        ValuePath place = varying.place();
        String name = ObservationReader.nameOf(place);
        boolean secret = Passwords.isSecret(place.path());
        if (place.source() instanceof Source.Call call) {
            boolean isPart =
                    !place.path().isEmpty() && !Set.of("status", "body").contains(place.path());
            return inOutcome(call.index(), first, second)
                    + (isPart
                            ? " If it is random by design, leave just that part out with .ignore(\"" + name + "\")."
                            : "");
        }
        if (place.source() instanceof Source.Irreversible || place.source() instanceof Source.Tasks) {
            return outsideRows(
                            place.source(),
                            "had " + value(varying.first(), secret) + " in one play, and "
                                    + value(varying.second(), secret) + " in the next")
                    + " If it is random by design, leave it out with .ignore(\"" + name + "\").";
        }
        String column = place.path().replaceFirst("[.\\[].*", "").toLowerCase(Locale.ROOT);
        return name + " ended with " + value(varying.first(), secret) + " in one play, and with "
                + value(varying.second(), secret) + " in the next.\n"
                + inTable(place.source().toString(), column, first, second)
                + (isRead(column, first) || isRead(column, second)
                        ? " The calls also read that column, so leaving it out could hide a lost update."
                        : " If it is random by design, leave it out with .ignore(\"" + name + "\"); no call reads it.");
    }

    static String outsideRows(Source source, String how) {
        return (source instanceof Source.Tasks ? "the result of a task of " : "the effect ") + source + " " + how
                + ".\nThat comes from " + IN_JAVA;
    }

    private static String value(@Nullable String text, boolean secret) {
        return text == null ? "no such value" : secret ? "***" : text;
    }

    private static boolean isRead(String column, Trace trace) {
        return trace.sent()
                .anyMatch(step -> (step.reply() instanceof Reply.SeenRows seen
                                && seen.first().stream()
                                        .flatMap(row -> row.keySet().stream())
                                        .anyMatch(column::equalsIgnoreCase))
                        || step.sql().tokens().stream()
                                        .filter(token -> token.word().equals(column))
                                        .count()
                                > (step.footprint().writes() ? 1 : 0));
    }

    /** The write to a table that is likeliest to have made the difference, and where that comes from. */
    String inTable(String table, String column, Trace first, Trace second) {
        List<Pair> writes = first.active().stream()
                .flatMap(call -> pairs(call, first, second))
                .filter(pair -> pair.first.footprint().tables().contains(table))
                .sorted(Comparator.comparing(
                                (Pair pair) -> !pair.first.sql().words().contains(column))
                        .thenComparing(this::sentAlike))
                .toList();
        if (writes.isEmpty()) {
            return "No statement of the calls names that table, so another thread or process changes it.";
        }
        Pair write = writes.get(0);
        return sentAlike(write)
                ? "It is written by\n  " + text(write.first)
                        + "\nThe server works the value out, by the clock, by chance or by a sequence."
                : "It is written by\n  " + text(write.first) + "\nand the next time by\n  " + text(write.second) + "\n"
                        + otherAnswer(write.first.call(), first, second).orElse("The value comes from " + IN_JAVA);
    }

    private record Pair(TraceEvent.Sent first, TraceEvent.Sent second) {}

    /** A call's statements side by side, for as long as they are the same ones. */
    private static Stream<Pair> pairs(int call, Trace first, Trace second) {
        List<TraceEvent.Sent> ours = first.sentBy(call);
        List<TraceEvent.Sent> theirs = second.sentBy(call);
        return IntStream.range(0, Math.min(ours.size(), theirs.size()))
                .mapToObj(i -> new Pair(ours.get(i), theirs.get(i)))
                .takeWhile(pair ->
                        pair.first.sql().shape().equals(pair.second.sql().shape()));
    }

    private boolean sentAlike(Pair pair) {
        return text(pair.first).equals(text(pair.second));
    }

    /** The last statement that a call sent alike and was answered otherwise, though nothing that differed had been written before. */
    private Optional<String> otherAnswer(int call, Trace first, Trace second) {
        int differsFrom = first.active().stream()
                .flatMap(each -> pairs(each, first, second))
                .filter(pair -> pair.first.mayHaveChanged() && !sentAlike(pair))
                .mapToInt(pair -> pair.first.number())
                .min()
                .orElse(Integer.MAX_VALUE);
        return pairs(call, first, second)
                .filter(pair -> pair.first.number() < differsFrom
                        && !pair.first.sql().verb().equals("insert")
                        && sentAlike(pair)
                        && !answer(pair.first).equals(answer(pair.second)))
                .reduce((earlier, later) -> later)
                .map(pair -> "Before that it sent\n  " + text(pair.first) + "\nand got " + answer(pair.first)
                        + " in one play, and " + answer(pair.second) + " in the next. " + IN_SERVER);
    }

    String text(TraceEvent.Sent step) {
        String text = step.statements().stream()
                .limit(3)
                .map(passwords::text)
                .collect(joining("; "))
                .replaceAll("\\s+", " ")
                .strip();
        return text.length() > 300 ? text.substring(0, 300) + "…" : text;
    }

    String answer(TraceEvent.Sent step) {
        if (step.reply() instanceof Reply.Failed failed) {
            return "the error '" + CallOutcome.Threw.firstLine(failed.exception()) + "'";
        } else if (step.reply() instanceof Reply.SeenRows seen) {
            return seen.count() == 0 || seen.first().get(0).isEmpty()
                    ? Text.count(seen.count(), "row")
                    : Rows.rows(seen.first().stream()
                            .limit(3)
                            .map(passwords::marked)
                            .toList());
        }
        return step.reply() instanceof Reply.Changed changed
                ? Text.count(changed.rows(), "row") + " changed"
                : "no answer";
    }
}
