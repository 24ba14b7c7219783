package dev.lockstep.cli.command;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import com.fasterxml.jackson.core.util.Separators;
import dev.lockstep.api.Json;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Document;
import dev.lockstep.core.text.Markdown;
import dev.lockstep.core.text.PlainText;
import dev.lockstep.core.text.Text;
import dev.lockstep.settings.InputException;
import java.io.UncheckedIOException;
import java.util.function.Supplier;
import picocli.CommandLine.Option;

/** {@code --format}, and printing a result in it. */
public class FormatOption {
    private Format format = Format.TEXT;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            order = 50,
            description = "text (the default), json or markdown.")
    void setFormat(Format chosen) {
        if (chosen == Format.HTML) {
            throw new InputException("--format html is for run, matrix, explore, advise and bench");
        }
        format = chosen;
    }

    public void print(Terminal terminal, Object data, Supplier<Document> report) {
        print(format, terminal, data, report);
    }

    /** Prints a result whose text form is a YAML file. */
    public void printFile(Terminal terminal, Object data, String yaml) {
        terminal.out().print(format == Format.JSON ? json(data) : format == Format.MARKDOWN ? yaml.indent(4) : yaml);
    }

    static void print(Format format, Terminal terminal, Object data, Supplier<Document> report) {
        terminal.out()
                .print(
                        switch (format) {
                            case JSON -> json(data);
                            case MARKDOWN -> Markdown.render(report.get());
                            default -> new PlainText(terminal.colour()).render(report.get());
                        });
        terminal.out().flush();
    }

    private static String json(Object data) {
        var printer = new DefaultPrettyPrinter(Separators.createDefaultInstance()
                .withObjectFieldValueSpacing(Separators.Spacing.AFTER)
                .withArrayEmptySeparator("")
                .withObjectEmptySeparator(""));
        try {
            return Text.escapeControlsInJson(Json.newMapper().writer(printer).writeValueAsString(data)) + "\n";
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}
