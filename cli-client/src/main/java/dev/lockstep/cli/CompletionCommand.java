package dev.lockstep.cli;

import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.text.Terminal;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(name = "completion", description = "Print the completion script for bash and zsh.")
final class CompletionCommand implements Subcommand {
    @Spec
    CommandSpec spec;

    @Override
    public int run(Terminal terminal) {
        terminal.out().print(AutoComplete.bash("lockstep", spec.root().commandLine()));
        return RAN;
    }
}
