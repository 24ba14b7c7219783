package dev.lockstep.core.text;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Writes a report as GitHub-flavoured Markdown, in which users' text stays text. */
public final class Markdown {
    private static final Pattern INLINE_MARKUP = Pattern.compile("[\\\\`*_\\[\\]|~$!#@]|:(?=//)|(?<=www)\\.");
    private static final Pattern LIST_MARKER = Pattern.compile("^(\\d*)([-+=.)])(?=[\\s=-]|$)");

    private Markdown() {}

    public static String render(Document report) {
        return report.blocks().stream().map(Markdown::render).collect(joining("\n\n", "", "\n"));
    }

    private static String render(Document.Block block) {
        if (block instanceof Document.Heading heading) {
            return "### " + escape(heading.text())
                    + (heading.detail().isEmpty() ? "" : "\n\n" + line(Tone.PLAIN.of(heading.detail())));
        }
        if (block instanceof Document.Paragraph paragraph) {
            return paragraph.lines().stream()
                    .map(span -> (paragraph.indent() > 0 ? "- " : "") + line(span))
                    .collect(joining(paragraph.indent() > 0 ? "\n" : "  \n"));
        }
        return table(block instanceof Document.Lanes lanes ? asTable(lanes) : (Document.Table) block);
    }

    private static Document.Table asTable(Document.Lanes lanes) {
        List<List<List<Span>>> rows = new ArrayList<>();
        for (Document.Entry entry : lanes.entries()) {
            List<List<Span>> row =
                    new ArrayList<>(Collections.nCopies(lanes.names().size() + 1, List.of()));
            row.set(0, Document.cell(entry.label()));
            row.set(entry.lane() + 1, entry.lines());
            rows.add(row);
        }
        return new Document.Table(
                Stream.concat(Stream.of("step"), lanes.names().stream()).toList(), rows);
    }

    private static String table(Document.Table table) {
        StringJoiner lines = new StringJoiner("\n");
        lines.add(row(table.header().stream().map(Markdown::escape)));
        lines.add(row(table.header().stream().map(name -> "---")));
        for (List<List<Span>> cells : table.rows()) {
            lines.add(row(
                    cells.stream().map(cell -> cell.stream().map(Markdown::span).collect(joining("<br>")))));
        }
        return lines.toString();
    }

    private static String row(Stream<String> cells) {
        return cells.collect(joining(" | ", "| ", " |"));
    }

    private static String line(Span span) {
        return LIST_MARKER.matcher(span(span)).replaceFirst("$1\\\\$2");
    }

    private static String span(Span span) {
        String text = escape(span.text());
        return (span.tone() == Tone.STRONG || span.tone() == Tone.BAD) && !text.isEmpty() ? "**" + text + "**" : text;
    }

    private static String escape(String text) {
        return INLINE_MARKUP
                .matcher(Text.printable(text).strip())
                .replaceAll("\\\\$0")
                .replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;");
    }
}
