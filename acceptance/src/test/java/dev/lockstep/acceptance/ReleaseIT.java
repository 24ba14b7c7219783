package dev.lockstep.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Releases a copy of the checkout under a version that no other repository has. */
class ReleaseIT {
    private static final String VERSION = "0.0.1";
    private static final List<String> LIBRARIES = List.of(
            "core", "entity-model", "scenario", "testkit", "testkit-common", "testkit-quarkus", "testkit-spring");

    private static SigningKey key;
    private static Path release;

    @BeforeAll
    static void deploy() throws Exception {
        key = SigningKey.generate();
        Project checkout = withVersion(Project.copyOf("..", "checkout")).with(Map.of("MAVEN_GPG_KEY", key.armored()));
        Project.Output output =
                checkout.maven("-Drelease", "deploy", "-Dquick", "-Dmaven.install.skip", "-pl", "!service,!cli-client");
        assertThat(output.status()).as(output.text()).isZero();
        release = checkout.directory().resolve("target/release");
    }

    private static Project withVersion(Project project) throws IOException {
        try (Stream<Path> files = Files.walk(project.directory())) {
            for (Path pom : files.filter(file -> file.endsWith("pom.xml")).toList()) {
                Files.writeString(
                        pom,
                        Files.readString(pom)
                                .replace(
                                        "<version>" + System.getProperty("lockstep.version") + "</version>",
                                        "<version>" + VERSION + "</version>"));
            }
        }
        return project;
    }

    private static Path file(String library, String suffix) {
        return release.resolve(Path.of("dev/lockstep", library, VERSION, library + "-" + VERSION + suffix));
    }

    private static List<String> entries(Path jar) throws IOException {
        try (JarFile file = new JarFile(jar.toFile())) {
            return file.stream().map(ZipEntry::getName).toList();
        }
    }

    @Test
    void itHoldsTheLibrariesAlone() {
        assertThat(release.resolve("dev/lockstep").toFile().list()).containsExactlyInAnyOrderElementsOf(LIBRARIES);
    }

    @ParameterizedTest
    @FieldSource("LIBRARIES")
    void eachHasWhatMavenCentralAsksFor(String library) throws Exception {
        assertThat(file(library, ".pom"))
                .content()
                .contains("<name>", "<description>")
                .doesNotContain("<parent>", "<dependencyManagement>", "${", "<scope>test");
        assertThat(entries(file(library, "-sources.jar"))).anyMatch(name -> name.endsWith(".java"));
        assertThat(entries(file(library, "-javadoc.jar")))
                .anyMatch(name -> name.matches("dev/lockstep/.*/[A-Z]\\w+\\.html"));
        for (String suffix : List.of(".pom", ".jar", "-sources.jar", "-javadoc.jar")) {
            assertThat(key.hasSigned(file(library, suffix))).as(suffix).isTrue();
            assertThat(file(library, suffix + ".sha1")).isNotEmptyFile();
        }
    }

    @Test
    void theyAreModulesThatShareNoPackage() {
        var modules = ModuleFinder.of(
                        LIBRARIES.stream().map(library -> file(library, ".jar")).toArray(Path[]::new))
                .findAll();

        assertThat(modules)
                .hasSameSizeAs(LIBRARIES)
                .allMatch(module -> module.descriptor().name().startsWith("dev.lockstep."));
        assertThat(modules).flatMap(module -> module.descriptor().packages()).doesNotHaveDuplicates();
    }

    @Test
    @Tag("slow")
    void anExampleRacesWithNothingElseOfLocksteps() throws Exception {
        Project example = withVersion(Project.copyOf("../examples/spring-boot", "released-example"));
        Path pom = example.directory().resolve("pom.xml");
        Files.writeString(
                pom,
                Files.readString(pom)
                        .replace(
                                "</project>",
                                "<repositories><repository><id>release</id><url>" + release.toUri()
                                        + "</url></repository></repositories></project>"));

        // What it fetches goes into a repository of its own, so that the usual one never has this version.
        Project.Output output = example.maven(
                "test",
                "-Dtest=ShopTest#overselling",
                "-Dmaven.repo.local=" + example.directory().resolve("repository"),
                "-Dmaven.repo.local.tail=" + System.getProperty("local.repository"));

        assertThat(output.text()).contains("ANOMALY: both calls returned true", "BUILD SUCCESS");
        assertThat(example.directory()
                        .resolve("repository/dev/lockstep")
                        .toFile()
                        .list())
                .containsExactlyInAnyOrder("core", "testkit", "testkit-common", "testkit-spring");
    }
}
