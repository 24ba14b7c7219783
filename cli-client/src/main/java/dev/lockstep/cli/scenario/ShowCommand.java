package dev.lockstep.cli.scenario;

import dev.lockstep.cli.command.FormatOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.settings.InputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "show", description = "Print a scenario of the catalogue, to read or to start your own from.")
public final class ShowCommand implements Subcommand {
    @Parameters(paramLabel = "NAME", arity = "0..1", description = "A name from `lockstep list`.")
    @Nullable
    String name;

    @Option(names = "--schema", description = "Print the JSON Schema of scenario files instead, for editors.")
    boolean schema;

    @Mixin
    FormatOption format;

    @Override
    public int run(Terminal terminal) {
        if (schema == (name != null)) {
            throw new InputException("show takes a scenario's name, or --schema");
        }
        if (name == null) {
            terminal.out().print(Catalogue.jsonSchema());
        } else {
            Catalogue.Entry entry = Catalogue.get(name);
            format.printFile(terminal, entry, entry.text());
        }
        return RAN;
    }
}
