package dev.lockstep.cli.launch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JavaInstallationTest {
    @Test
    void aJavaThatIsAskedSaysWhatItKnowsFromWithin() {
        assertThat(JavaInstallation.ask(JavaInstallation.current().command())).isEqualTo(JavaInstallation.current());
    }

    @Test
    void oneThatIsMissingOrTooOldIsNamed(@TempDir Path directory) throws IOException {
        Path java = directory.resolve("java");
        assertThatThrownBy(() -> JavaInstallation.ask(java.toString()))
                .hasMessageContainingAll(java + " cannot be run", "JAVA_HOME");

        Files.writeString(java, "#!/bin/sh\necho '    java.specification.version = 1.8' >&2\n");
        assertThat(java.toFile().setExecutable(true)).isTrue();
        assertThatThrownBy(() -> JavaInstallation.ask(java.toString()))
                .hasMessageContainingAll("Java 17 or later", java + " is Java 1.8");
    }
}
