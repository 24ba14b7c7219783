package dev.lockstep.testkit.internal.spec;

import java.nio.file.Files;
import java.nio.file.Path;

/** Where the kit writes its files. */
public final class ReportDirectory {
    private ReportDirectory() {}

    public static Path path() {
        boolean gradle = System.getProperty("org.gradle.test.worker") != null
                || (!Files.exists(Path.of("pom.xml")) && Files.isDirectory(Path.of("build")));
        return Path.of(System.getProperty("lockstep.reports", gradle ? "build/lockstep" : "target/lockstep"))
                .toAbsolutePath();
    }
}
