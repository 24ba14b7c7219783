package dev.lockstep.testkit.internal.spec;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An order as text to paste: each call's turn, with the number of moves that it makes. A move is a start or a statement. */
public final class OrderText {
    private OrderText() {}

    /** As a Java string literal. */
    public static String literal(RaceSpec spec, List<Integer> moves) {
        StringJoiner text = new StringJoiner(", ");
        int from = 0;
        for (int to = 1; to <= moves.size(); to++) {
            if (to == moves.size() || !moves.get(to).equals(moves.get(from))) {
                text.add(spec.name(moves.get(from)) + ":" + (to - from));
                from = to;
            }
        }
        return '"' + text.toString().replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
    }

    public static List<Integer> parse(RaceSpec spec, String text) {
        String names = spec.names().stream().map(Pattern::quote).collect(joining("|"));
        Matcher turn =
                Pattern.compile("\\s*(" + names + "):([1-9]\\d{0,4})\\s*(,|$)").matcher(text);
        List<Integer> moves = new ArrayList<>();
        int at = 0;
        do {
            if (!turn.region(at, text.length()).lookingAt()) {
                throw new RaceException("cannot read the order in .only(…) at '"
                        + text.substring(at).strip() + "'. It is a list such as \"" + spec.name(0) + ":2, "
                        + spec.name(1) + ":4\", of the calls " + Text.list(spec.names()) + ".");
            }
            moves.addAll(Collections.nCopies(
                    Integer.parseInt(turn.group(2)), spec.names().indexOf(turn.group(1))));
            at = turn.end();
        } while (at < text.length());
        return moves;
    }
}
