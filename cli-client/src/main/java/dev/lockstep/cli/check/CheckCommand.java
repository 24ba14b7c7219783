package dev.lockstep.cli.check;

import dev.lockstep.cli.command.FormatOption;
import dev.lockstep.cli.command.OutputFile;
import dev.lockstep.cli.command.Subcommand;
import dev.lockstep.cli.remote.ServiceClient;
import dev.lockstep.cli.scenario.PlayOptions;
import dev.lockstep.cli.scenario.ScenarioSource;
import dev.lockstep.cli.text.Terminal;
import dev.lockstep.home.Directories;
import dev.lockstep.scenario.Catalogue;
import dev.lockstep.settings.InputException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "check", description = "Hold scenarios to their expect blocks. Exits 1 on a miss.")
public final class CheckCommand implements Subcommand {
    @Parameters(
            paramLabel = "PATH",
            arity = "0..*",
            description = "Files, directories or catalogue names. Default: the whole catalogue.")
    List<String> paths = new ArrayList<>();

    @Option(names = "--junit", paramLabel = "FILE", order = 1, description = "Write JUnit XML too.")
    @Nullable
    Path junit;

    @Mixin
    PlayOptions options;

    @Mixin
    FormatOption format;

    @Override
    public int run(Terminal terminal) {
        Optional<OutputFile> xml = Optional.ofNullable(junit).map(OutputFile::new);
        List<ScenarioSource> sources = paths.isEmpty()
                ? Catalogue.names().stream().map(ScenarioSource::ofCatalogue).toList()
                : paths.stream().flatMap(path -> load(path)).toList();
        Map<String, String> mistakes = Collections.synchronizedMap(new TreeMap<>());
        Map<PlayOptions.Job, Double> seconds = new ConcurrentHashMap<>();
        Checks checks;
        try (ServiceClient client = options.connect(terminal)) {
            checks = new Checker(client.server(), options.grid(), job -> seconds.getOrDefault(job, 0.0))
                    .check(
                            sources,
                            jobs -> PlayOptions.each(jobs, terminal, job -> {
                                long start = System.nanoTime();
                                try {
                                    return Optional.of(options.play(client, job));
                                } catch (InputException e) {
                                    // The other files are still worth checking.
                                    mistakes.putIfAbsent(job.source().origin(), e.reason());
                                    return Optional.empty();
                                } finally {
                                    seconds.put(job, (System.nanoTime() - start) / 1e9);
                                }
                            }),
                            mistakes);
        }
        xml.ifPresent(file -> file.write(JUnitXml.render(checks)));
        format.print(terminal, checks, () -> CheckReport.of(checks));
        mistakes.values().stream().distinct().forEach(terminal::error);
        return !mistakes.isEmpty() ? BAD_INPUT : checks.ok() ? RAN : DIFFERENCE;
    }

    private Stream<ScenarioSource> load(String path) {
        if (!new File(path).isDirectory()) {
            return Stream.of(options.load(path));
        }
        try {
            List<Path> files = Directories.list(Path.of(path, ".")).stream()
                    .filter(file -> Files.isRegularFile(file) && file.toString().matches("(?i).*\\.(ya?ml|json)"))
                    .filter(file -> !file.toString().endsWith(".schema.json"))
                    .map(Path::normalize)
                    .toList();
            if (files.isEmpty()) {
                throw new InputException(path + " has no .yaml, .yml or .json files");
            }
            boolean onlyBuiltIn = options.hasOnlyBuiltInEntities();
            return files.stream().map(file -> ScenarioSource.ofFile(file, onlyBuiltIn));
        } catch (IOException e) {
            throw new InputException("cannot read " + e.getMessage());
        }
    }
}
