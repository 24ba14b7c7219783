package dev.lockstep.cli.command;

import dev.lockstep.settings.Keyword;

/** The forms that a command's result can take. */
public enum Format implements Keyword {
    TEXT,
    JSON,
    MARKDOWN,
    HTML
}
