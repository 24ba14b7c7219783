package dev.lockstep.cli;

import dev.lockstep.api.Strategy;
import dev.lockstep.cli.command.Format;
import dev.lockstep.settings.Database;
import dev.lockstep.settings.Durations;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Keyword;
import dev.lockstep.settings.LockMode;
import dev.lockstep.settings.Versioning;
import java.time.Duration;
import picocli.CommandLine;

/** Makes flags read words and durations as scenario files and the service do. */
final class Converters {
    private Converters() {}

    static void register(CommandLine line) {
        line.registerConverter(Isolation.class, Isolation::parse)
                .registerConverter(Versioning.class, Versioning::parse)
                .registerConverter(LockMode.class, LockMode::parse)
                .registerConverter(Database.class, Database::parse)
                .registerConverter(Strategy.class, Strategy::parse)
                .registerConverter(Format.class, text -> Keyword.parse("format", Format.values(), text))
                .registerConverter(Duration.class, text -> Durations.parse("the value", text));
    }
}
