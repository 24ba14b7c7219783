package dev.lockstep.cli;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.cli.bench.BenchCommand;
import dev.lockstep.cli.check.CheckCommand;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.diff.DiffCommand;
import dev.lockstep.cli.explore.AdviseCommand;
import dev.lockstep.cli.explore.ExploreCommand;
import dev.lockstep.cli.launch.ServeCommand;
import dev.lockstep.cli.race.RaceCommand;
import dev.lockstep.cli.remote.ServiceException;
import dev.lockstep.cli.run.MatrixCommand;
import dev.lockstep.cli.run.RunCommand;
import dev.lockstep.cli.scenario.InitCommand;
import dev.lockstep.cli.scenario.ListCommand;
import dev.lockstep.cli.scenario.ShowCommand;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.home.Secrets;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Spelling;
import java.util.Set;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.HelpCommand;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command line. */
@Command(
        name = "lockstep",
        description = "Runs overlapping JPA transactions on a real database, and shows what happens to the data.",
        mixinStandardHelpOptions = true,
        versionProvider = Lockstep.Version.class,
        scope = ScopeType.INHERIT,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpWidth = 100,
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {
            "0:it ran, also if it found an anomaly",
            "1:it found a difference from what was expected",
            "2:bad usage or input",
            "3:the service or the database failed"
        },
        subcommands = {
            RaceCommand.class,
            ListCommand.class,
            ShowCommand.class,
            RunCommand.class,
            MatrixCommand.class,
            ExploreCommand.class,
            AdviseCommand.class,
            CheckCommand.class,
            DiffCommand.class,
            BenchCommand.class,
            InitCommand.class,
            ServeCommand.class,
            CompletionCommand.class,
            HelpCommand.class
        })
public final class Lockstep {
    private Lockstep() {}

    public static void main(String... arguments) {
        System.exit(run(Terminal.ofProcess(), arguments));
    }

    /** Runs one command, and gives its exit status. */
    public static int run(Terminal terminal, String... arguments) {
        CommandLine line = new CommandLine(new Lockstep())
                .setOut(terminal.out())
                .setErr(terminal.err())
                .setExpandAtFiles(false)
                .setOverwrittenOptionsAllowed(true)
                .setColorScheme(CommandLine.Help.defaultColorScheme(
                        terminal.colour() ? CommandLine.Help.Ansi.ON : CommandLine.Help.Ansi.OFF))
                .setExecutionStrategy(parsed -> execute(parsed, terminal))
                .setParameterExceptionHandler((error, given) -> badUsage(error, terminal));
        Converters.register(line);
        try {
            return line.execute(arguments);
        } finally {
            terminal.out().flush();
        }
    }

    private static int execute(ParseResult parsed, Terminal terminal) {
        Integer helped = CommandLine.executeHelpRequest(parsed);
        if (helped != null) {
            return helped;
        }
        if (!parsed.hasSubcommand()) {
            parsed.commandSpec().commandLine().usage(terminal.err());
            return Subcommand.BAD_INPUT;
        }
        try {
            return ((Subcommand) parsed.subcommand().commandSpec().userObject()).run(terminal);
        } catch (InputException e) {
            terminal.error(e.reason());
            return Subcommand.BAD_INPUT;
        } catch (ServiceException e) {
            terminal.error(String.valueOf(e.getMessage()));
            return Subcommand.FAILED;
        } catch (RuntimeException bug) {
            terminal.error("this is a fault in Lockstep; please report it with the lines below");
            bug.printStackTrace(terminal.err());
            return Subcommand.FAILED;
        }
    }

    private static int badUsage(ParameterException error, Terminal terminal) {
        String message =
                error.getCause() instanceof InputException input ? input.reason() : String.valueOf(error.getMessage());
        if (error.getCause() instanceof InputException
                && error.getArgSpec() instanceof CommandLine.Model.OptionSpec option
                && !message.contains(option.longestName())) {
            message = option.longestName() + ": " + message;
        }
        if (error instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            var spec = error.getCommandLine().getCommandSpec();
            String word = unmatched.getUnmatched().get(0).replaceFirst("=.*", "");
            Set<String> known = word.startsWith("-")
                    ? spec.optionsMap().keySet()
                    : spec.subcommands().keySet();
            // Not picocli's message, which would repeat the value of a mistyped --db-password.
            String what = word.startsWith("-")
                    ? "unknown option "
                    : known.isEmpty() ? "unexpected argument " : "unknown command ";
            message = what + Spelling.quote(Secrets.redact(word)) + "." + Spelling.suggestion(word, known);
        }
        terminal.error(
                message + "\nSee `" + error.getCommandLine().getCommandSpec().qualifiedName() + " --help`.");
        return Subcommand.BAD_INPUT;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "lockstep "
                        + requireNonNullElse(Lockstep.class.getPackage().getImplementationVersion(), "(not packaged)")
            };
        }
    }
}
