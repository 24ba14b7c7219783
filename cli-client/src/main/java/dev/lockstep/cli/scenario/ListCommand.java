package dev.lockstep.cli.scenario;

import dev.lockstep.cli.command.FormatOption;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.core.text.Document;
import dev.lockstep.scenario.Catalogue;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "list", description = "List the catalogue's scenarios.")
public final class ListCommand implements Subcommand {
    @Mixin
    FormatOption format;

    @Override
    public int run(Terminal terminal) {
        List<Catalogue.Entry> entries = Catalogue.entries();
        format.print(terminal, Map.of("scenarios", entries), () -> {
            Document report = new Document();
            entries.stream()
                    .collect(Collectors.groupingBy(Catalogue.Entry::group, LinkedHashMap::new, Collectors.toList()))
                    .forEach((group, members) -> report.table(
                            List.of(group, ""),
                            members.stream()
                                    .map(entry -> Document.row(entry.name(), entry.description()))
                                    .toList()));
            return report.say("`lockstep run NAME` plays one, and `lockstep show NAME` prints its file.");
        });
        return RAN;
    }
}
