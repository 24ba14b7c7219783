package dev.lockstep.testkit.internal.spec;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An order as text to paste: each worker's turn, with the number of moves that it makes. A move is a start, an operation or an entry of
 * a batch. A write under auto-commit commits at once, unless its turn ends with a star: then the commit is that call's next move.
 * The name of a fault after a turn has that fault strike in its last move.
 */
public final class OrderText {
    /** A move of a call, whether its commit is left for later, and the fault that strikes in it. */
    public record Move(int call, boolean holdsCommit, Optional<FaultKind> fault) {
        public static Move of(int call) {
            return new Move(call, false, Optional.empty());
        }
    }

    private OrderText() {}

    /** As a Java string literal. */
    public static String literal(RaceSpec spec, List<Move> moves) {
        StringJoiner text = new StringJoiner(", ");
        int from = 0;
        for (int to = 1; to <= moves.size(); to++) {
            Move last = moves.get(to - 1);
            if (to == moves.size() || moves.get(to).call != last.call || last.holdsCommit || last.fault.isPresent()) {
                text.add(spec.name(moves.get(from).call) + ":" + (to - from) + (last.holdsCommit ? "*" : "")
                        + last.fault.map(fault -> " " + fault).orElse(""));
                from = to;
            }
        }
        return '"' + text.toString().replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
    }

    public static List<Move> parse(RaceSpec spec, String text) {
        String names = spec.names().stream().map(Pattern::quote).collect(joining("|"));
        String faults = Stream.of(FaultKind.values()).map(FaultKind::name).collect(joining("|"));
        Matcher turn = Pattern.compile("\\s*(" + names + ")((?:" + Workers.TASK
                        + "[1-9]\\d{0,4})*):([1-9]\\d{0,4})(\\*)?\\s*(" + faults + ")?\\s*(,|$)")
                .matcher(text);
        List<Move> moves = new ArrayList<>();
        int at = 0;
        do {
            if (!turn.region(at, text.length()).lookingAt()) {
                throw new RaceException("cannot read the order in .only(…) at '"
                        + text.substring(at).strip() + "'. It is a list such as \"" + spec.name(0) + ":2, "
                        + spec.name(Math.min(1, spec.calls().size() - 1)) + ":4\", of the calls "
                        + Text.list(spec.names()) + ".");
            }
            int call = spec.names().indexOf(turn.group(1));
            for (String ordinal : turn.group(2).split(Workers.TASK, -1)) {
                call = ordinal.isEmpty() ? call : spec.workers().task(call, Integer.parseInt(ordinal));
            }
            moves.addAll(Collections.nCopies(Integer.parseInt(turn.group(3)) - 1, Move.of(call)));
            Optional<FaultKind> fault = Optional.ofNullable(turn.group(5)).map(FaultKind::valueOf);
            if (fault.isPresent() && !spec.faults().kinds().contains(fault.get())) {
                throw new RaceException("the order in .only(…) has the fault " + fault.get()
                        + ", and the race does not. Keep the .faults(…) with which it was found.");
            }
            moves.add(new Move(call, turn.group(4) != null, fault));
            at = turn.end();
        } while (at < text.length());
        return moves;
    }
}
