package dev.lockstep.cli.command;

import dev.lockstep.api.Json;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.HtmlReport;
import java.util.function.Supplier;
import picocli.CommandLine.Option;

/** {@code --format} for the commands whose results can be drawn. */
public class ReportOption {
    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            order = 50,
            description = "text (the default), json, markdown, or html for one self-contained file.")
    Format format = Format.TEXT;

    /**
     * Prints a result.
     *
     * @param kind which of the page's drawings shows it
     */
    public void print(Terminal terminal, String kind, Object data, Supplier<Document> report) {
        if (format == Format.HTML) {
            terminal.out()
                    .print(HtmlReport.render(
                            kind, Json.newMapper().valueToTree(data).toString()));
        } else {
            FormatOption.print(format, terminal, data, report);
        }
    }
}
