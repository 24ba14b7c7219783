package dev.lockstep.core.text;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What happened in a play, in the order in which it did, with one lane for each worker.
 *
 * @param titles what stands above each lane
 */
public record Timeline(List<String> lanes, List<String> titles, List<Step> steps, List<Event> events) {
    /**
     * A step of a scenario, or a statement of a call. Steps are numbered from 1.
     *
     * @param sql the statements that it sent, with their values
     * @param source the lines of the user's code that sent it, as a stack trace has them
     * @param waitsFor what it waited for, if it did
     */
    public record Step(
            String text,
            List<String> sql,
            List<String> source,
            String waitsFor,
            @Nullable Integer releasedBy,
            boolean skipped,
            List<Span> ending) {}

    /**
     * One entry.
     *
     * @param step null for the rollback of a transaction that was left open
     * @param statements how many of the step's statements had been sent by then
     * @param lock for a wait, what it wants and who holds that
     */
    public record Event(
            String lane,
            @Nullable Integer step,
            Kind kind,
            int statements,
            @Nullable String lock) {}

    public enum Kind {
        QUEUED,
        WAITS,
        /** Before one of its statements, while others move. */
        STOPS,
        ENDS
    }

    public static List<Span> saw(List<? extends Map<?, ?>> rows) {
        return Rows.lines(rows).stream().map(row -> Tone.PLAIN.of("→ " + row)).toList();
    }

    public static List<Span> changed(long rows) {
        return List.of(Tone.PLAIN.of("→ " + Text.count(rows, "row") + " changed"));
    }

    public static List<Span> failed(String how) {
        return List.of(Tone.BAD.of("✗ " + how));
    }

    public static List<Span> committed() {
        return List.of(Tone.GOOD.of("✓ committed"));
    }

    public Document addTo(Document report) {
        Map<Integer, Event> shown = new HashMap<>();
        return report.lanes(
                titles, events.stream().map(event -> entry(event, shown)).toList());
    }

    /** The map has, for each step that has been shown, its last event. */
    private Document.Entry entry(Event event, Map<Integer, Event> shown) {
        int lane = lanes.indexOf(event.lane);
        Integer number = event.step;
        // Lanes overlap when there are many, so each entry then says whose it is.
        String owner = lanes.size() > 2 ? event.lane + ": " : "";
        if (number == null) {
            return new Document.Entry("", lane, List.of(Tone.WARNING.of(owner + "left open, so rolled back")));
        }
        Step step = steps.get(number - 1);
        if (event.kind == Kind.QUEUED || step.skipped) {
            String why = event.kind == Kind.QUEUED ? " (queued behind the wait)" : " (skipped)";
            return new Document.Entry(number.toString(), lane, List.of(Tone.FAINT.of(owner + step.text + why)));
        }
        Event before = shown.put(number, event);
        String resumed = before != null && before.kind == Kind.STOPS
                ? "goes on"
                : step.releasedBy == null ? "its wait is over" : "released by step " + step.releasedBy;
        List<Span> lines = new ArrayList<>();
        lines.add(before == null ? Tone.STRONG.of(owner + step.text) : Tone.WARNING.of(owner + resumed));
        step.sql.subList(before == null ? 0 : before.statements, event.statements).stream()
                .map(sql -> sql.replaceAll("\\s*\\R\\s*", " "))
                .filter(sql -> !step.text.startsWith("sql " + sql) && !step.text.startsWith("jdbc " + sql))
                .forEach(sql -> lines.add(Tone.FAINT.of(sql)));

        lines.addAll(
                switch (event.kind) {
                    case WAITS ->
                        List.of(Tone.WARNING.of(
                                "… waits for " + step.waitsFor + (event.lock == null ? "" : ": " + event.lock)));
                    case STOPS -> List.of(Tone.WARNING.of("… stops here"));
                    case QUEUED, ENDS -> step.ending;
                });
        if (before == null) {
            step.source.forEach(line -> lines.add(Tone.VERBATIM.of(line)));
        }
        return new Document.Entry(number.toString(), lane, lines);
    }
}
