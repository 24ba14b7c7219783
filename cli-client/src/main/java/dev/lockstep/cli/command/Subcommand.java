package dev.lockstep.cli.command;

import dev.lockstep.cli.text.Terminal;

/** One of Lockstep's commands. */
public interface Subcommand {
    int RAN = 0;
    int DIFFERENCE = 1;
    int BAD_INPUT = 2;
    int FAILED = 3;

    /** Runs it, and gives its exit status. */
    int run(Terminal terminal);
}
