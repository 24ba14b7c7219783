package dev.lockstep.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A copy of a project that is built as its users would build it. */
record Project(Path directory, Map<String, String> environment) {
    private static final long PATIENCE_MINUTES = 10;

    record Output(int status, String text) {}

    /** It is the root of a repository of its own. */
    static Project copyOf(String source, String name) throws IOException {
        Path from = Path.of(source);
        Path to = Path.of("target/projects", name).toAbsolutePath();
        delete(to);
        copySources(from, to);
        Files.createDirectory(to.resolve(".git"));
        return new Project(to, Map.of());
    }

    Project with(Map<String, String> variables) {
        return new Project(directory, variables);
    }

    /** It never enters what a build writes, where other tests are at work. */
    private static void copySources(Path from, Path to) throws IOException {
        Files.createDirectories(to);
        try (Stream<Path> files = Files.list(from)) {
            for (Path file : files.toList()) {
                String name = file.getFileName().toString();
                if (Files.isRegularFile(file)) {
                    Files.copy(file, to.resolve(name), StandardCopyOption.COPY_ATTRIBUTES);
                } else if (!name.matches("target|build|\\.gradle|\\.git")) {
                    copySources(file, to.resolve(name));
                }
            }
        }
    }

    static void delete(Path tree) throws IOException {
        if (Files.exists(tree)) {
            try (Stream<Path> files = Files.walk(tree)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(file);
                }
            }
        }
    }

    Output maven(String... arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                System.getProperty("maven.home") + "/bin/mvn",
                "-B",
                "-ntp",
                "-Dmaven.repo.local=" + System.getProperty("local.repository")));
        Stream.of("mariadb.platform", "postgres.platform", "postgres.version", "argLine")
                .forEach(name -> command.add("-D" + name + "=" + System.getProperty("project." + name)));
        command.addAll(List.of(arguments));
        return run(command);
    }

    Output run(List<String> command) throws IOException, InterruptedException {
        Path log = Files.createTempFile(directory.getParent(), directory.getFileName() + "-", ".log");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().put("LC_ALL", "C.UTF-8");
        // The linter's access to the compiler.
        builder.environment()
                .put("MAVEN_OPTS", "@" + Path.of("../.mvn/jvm.config").toAbsolutePath());
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().putAll(environment);
        Process process = builder.start();
        try {
            assertThat(process.waitFor(PATIENCE_MINUTES, TimeUnit.MINUTES))
                    .as("%s ends; see %s", command, log)
                    .isTrue();
            return new Output(process.exitValue(), new String(Files.readAllBytes(log), UTF_8));
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
    }

    Path report(String name) {
        return directory.resolve("target/lockstep").resolve(name);
    }

    JsonNode json(String name) throws IOException {
        return new ObjectMapper().readTree(report(name).toFile());
    }

    static List<JsonNode> all(JsonNode list) {
        List<JsonNode> all = new ArrayList<>();
        list.forEach(all::add);
        return all;
    }

    /** Each as its harm and its calls. */
    static List<String> findings(JsonNode scan) {
        return all(scan.get("findings")).stream()
                .map(finding -> finding.get("harm").asText() + ": "
                        + all(finding.get("calls")).stream()
                                .map(JsonNode::asText)
                                .collect(joining(", ")))
                .toList();
    }

    /** Pastes the tests of a scan's findings into a copy, and expects each to fail with the report of a race. */
    void expectItsTestsToFail(String source, String testPackage) throws IOException, InterruptedException {
        Project pasted = copyOf(source, directory.getFileName() + "-pasted");
        List<JsonNode> findings = all(json("scan.json").get("findings"));
        for (JsonNode finding : findings) {
            Path test = report(finding.get("raceTestFile").asText());
            Files.copy(
                    test,
                    pasted.directory.resolve("src/test/java/" + testPackage).resolve(test.getFileName()));
        }

        Output output = pasted.maven("test", "-Dtest=Race*Test");

        assertThat(output.text).contains("Tests run: %1$d, Failures: %1$d, Errors: 0".formatted(findings.size()));
        for (JsonNode finding : findings) {
            assertThat(output.text)
                    .containsPattern("Race" + finding.get("id").asText().substring(0, 8) + "Test.race:\\d+ "
                            + finding.get("kind").asText().toUpperCase(Locale.ROOT));
        }
    }
}
