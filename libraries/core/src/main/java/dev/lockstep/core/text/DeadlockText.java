package dev.lockstep.core.text;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;

/**
 * A deadlock in words.
 *
 * @param sides the victim first, and each waiting for the next
 * @param detail the server's own words
 */
public record DeadlockText(List<Side> sides, List<String> detail) {
    /** One transaction: what it wants, and the statement that wants it. */
    public record Side(String name, int step, String lock, String statement) {}

    public Document addTo(Document report) {
        List<Span> lines = new ArrayList<>();
        for (Side side : sides) {
            lines.add(Tone.PLAIN.of(side.name + ", in step " + side.step + ", " + side.lock + "."));
            lines.add(Tone.FAINT.of(side.statement));
        }
        detail.forEach(line -> lines.add(Tone.FAINT.of(line)));
        String victim = sides.get(0).name;
        return report.say(Tone.WARNING.of("Deadlock: "
                        + sides.stream().map(side -> side.name + " → ").collect(joining()) + victim
                        + ". Each waits for the next, and the server rolled " + victim + " back."))
                .details(lines);
    }
}
