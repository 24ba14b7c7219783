package dev.lockstep.core.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Lays a report out in 100 columns. */
public final class PlainText {
    private static final int GAP = 2;
    private static final int LABEL = 5;
    /** Lanes narrower than this overlap instead. Each entry has its lines to itself, so they can. */
    private static final int NARROWEST_LANE = 44;

    private static final Pattern NUMERIC = Pattern.compile("[-\\d.,]+%?");

    private final boolean colour;
    private final StringBuilder out = new StringBuilder();

    public PlainText(boolean colour) {
        this.colour = colour;
    }

    public String render(Document report) {
        for (Document.Block block : report.blocks()) {
            boolean attached = block instanceof Document.Paragraph paragraph && paragraph.indent() > 0;
            if (!out.isEmpty() && !attached) {
                out.append('\n');
            }
            if (block instanceof Document.Heading heading) {
                lines(List.of(Tone.STRONG.of(heading.text())), 0);
                lines(heading.detail().isEmpty() ? List.of() : List.of(Tone.FAINT.of(heading.detail())), 0);
            } else if (block instanceof Document.Paragraph paragraph) {
                lines(paragraph.lines(), paragraph.indent());
            } else if (block instanceof Document.Table table) {
                table(table);
            } else if (block instanceof Document.Lanes lanes) {
                lanes(lanes);
            }
        }
        return out.toString();
    }

    private void lines(List<Span> spans, int indent) {
        wrap(spans, Text.COLUMNS - indent).forEach(line -> line(" ".repeat(indent) + paint(line)));
    }

    private void table(Document.Table table) {
        int[] widths = widths(table);
        boolean[] right = new boolean[widths.length];
        for (int column = 0; column < widths.length; column++) {
            int index = column;
            right[column] = table.rows().stream()
                    .flatMap(row -> row.get(index).stream())
                    .allMatch(span -> NUMERIC.matcher(span.text()).matches());
        }
        row(table.header().stream().map(name -> List.of(Tone.STRONG.of(name))).toList(), widths, right);
        row(
                Arrays.stream(widths)
                        .mapToObj(width -> List.of(Tone.FAINT.of("─".repeat(width))))
                        .toList(),
                widths,
                right);
        boolean airy = table.rows().stream().flatMap(List::stream).anyMatch(cell -> cell.size() > 1);
        for (int i = 0; i < table.rows().size(); i++) {
            out.append(airy && i > 0 ? "\n" : "");
            row(table.rows().get(i), widths, right);
        }
    }

    /** Each column as wide as its content, less what the widest must give up for all to fit. */
    private static int[] widths(Document.Table table) {
        int[] widths = table.header().stream().mapToInt(PlainText::width).toArray();
        for (List<List<Span>> row : table.rows()) {
            for (int column = 0; column < widths.length; column++) {
                for (Span span : row.get(column)) {
                    widths[column] = Math.max(widths[column], width(span.text()));
                }
            }
        }
        for (int excess = Arrays.stream(widths).sum() + GAP * (widths.length - 1) - Text.COLUMNS;
                excess > 0;
                excess--) {
            int widest = IntStream.range(0, widths.length).reduce(0, (a, b) -> widths[b] >= widths[a] ? b : a);
            widths[widest] = Math.max(2, widths[widest] - 1);
        }
        return widths;
    }

    private static int width(String text) {
        return Math.min(Text.COLUMNS, Text.width(Text.printable(text)));
    }

    private void row(List<List<Span>> cells, int[] widths, boolean[] right) {
        List<List<Span>> wrapped = IntStream.range(0, widths.length)
                .mapToObj(column -> wrap(cells.get(column), widths[column]))
                .toList();
        int height = wrapped.stream().mapToInt(List::size).max().orElse(0);
        for (int i = 0; i < height; i++) {
            StringJoiner line = new StringJoiner(" ".repeat(GAP));
            for (int column = 0; column < widths.length; column++) {
                Span span = i < wrapped.get(column).size() ? wrapped.get(column).get(i) : Tone.PLAIN.of("");
                String room = " ".repeat(Math.max(0, widths[column] - Text.width(span.text())));
                line.add(right[column] ? room + paint(span) : paint(span) + room);
            }
            line(line.toString());
        }
    }

    private void lanes(Document.Lanes lanes) {
        int count = lanes.names().size();
        int room = Text.COLUMNS - LABEL;
        int width = Math.max(NARROWEST_LANE, (room + GAP) / count - GAP);
        int stride = count == 1 ? room : (room - width) / (count - 1);
        int[] heads = new int[count + 1];
        Arrays.fill(heads, Math.min(width, stride - GAP));
        heads[0] = LABEL - GAP;
        List<List<Span>> names = new ArrayList<>(List.of(List.of()));
        List<List<Span>> schemaModel = new ArrayList<>(List.of(List.of()));
        for (String name : lanes.names()) {
            names.add(List.of(Tone.STRONG.of(name)));
            schemaModel.add(List.of(Tone.FAINT.of("─".repeat(heads[1]))));
        }
        Arrays.fill(heads, 1, heads.length, stride - GAP);
        row(names, heads, new boolean[heads.length]);
        row(schemaModel, heads, new boolean[heads.length]);
        for (Document.Entry entry : lanes.entries()) {
            String label =
                    " ".repeat(Math.max(0, LABEL - GAP - entry.label().length())) + entry.label() + " ".repeat(GAP);
            String indent = " ".repeat(entry.lane() * stride);
            boolean first = true;
            for (Span span : entry.lines()) {
                for (Span part : wrap(List.of(span), width - GAP)) {
                    line((first ? paint(Tone.FAINT.of(label)) + indent : " ".repeat(LABEL + GAP) + indent)
                            + paint(part));
                    first = false;
                }
            }
        }
    }

    private static List<Span> wrap(List<Span> spans, int columns) {
        return spans.stream()
                .flatMap(span ->
                        Text.wrap(span.text(), span.tone() == Tone.VERBATIM ? Integer.MAX_VALUE : columns).stream()
                                .map(span.tone()::of))
                .toList();
    }

    private String paint(Span span) {
        return colour ? span.tone().paint(span.text()) : span.text();
    }

    private void line(String line) {
        out.append(line.stripTrailing()).append('\n');
    }
}
