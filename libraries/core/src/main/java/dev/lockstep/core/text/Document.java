package dev.lockstep.core.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** What a command has to say, before it becomes terminal text or Markdown. */
public final class Document {
    sealed interface Block {}

    record Paragraph(List<Span> lines, int indent) implements Block {}

    record Heading(String text, String detail) implements Block {}

    /** A cell is a list of lines. */
    record Table(List<String> header, List<List<List<Span>>> rows) implements Block {}

    /** Lanes side by side, with each entry in one of them. */
    record Lanes(List<String> names, List<Entry> entries) implements Block {}

    public record Entry(String label, int lane, List<Span> lines) {}

    private final List<Block> blocks = new ArrayList<>();

    public Document heading(String text, String detail) {
        blocks.add(new Heading(text, detail));
        return this;
    }

    public Document say(String text) {
        return say(Tone.PLAIN.of(text));
    }

    public Document say(Span... lines) {
        return say(List.of(lines));
    }

    public Document say(List<Span> lines) {
        return paragraph(lines, 0);
    }

    /** Lines that belong to what stands above them. */
    public Document details(List<Span> lines) {
        return paragraph(lines, 2);
    }

    private Document paragraph(List<Span> lines, int indent) {
        if (!lines.isEmpty()) {
            blocks.add(new Paragraph(lines, indent));
        }
        return this;
    }

    public Document table(List<String> header, List<List<List<Span>>> rows) {
        blocks.add(new Table(header, rows));
        return this;
    }

    public Document lanes(List<String> names, List<Entry> entries) {
        blocks.add(new Lanes(names, entries));
        return this;
    }

    public static List<Span> cell(String text) {
        return List.of(Tone.PLAIN.of(text));
    }

    /** A row whose cells each have one plain line. */
    public static List<List<Span>> row(String... cells) {
        return Arrays.stream(cells).map(Document::cell).toList();
    }

    List<Block> blocks() {
        return blocks;
    }
}
