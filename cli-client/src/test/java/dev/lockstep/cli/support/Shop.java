package dev.lockstep.cli.support;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.home.Directories;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;

/** Compiles entities as a user's build would: plain JPA, with no index and no beans.xml. */
public final class Shop {
    private static Path jar;

    private Shop() {}

    /** The shop in src/test/resources. */
    public static synchronized Path jar() {
        try {
            if (jar == null) {
                Path directory = Files.createTempDirectory(
                        Files.createDirectories(Path.of("target/it").toAbsolutePath()), "shop");
                Path classes = compile(directory, Files.readString(Path.of("src/test/resources/shop.txt")));
                jar = directory.resolve("shop.jar");
                tool("jar", "--create", "--file", jar.toString(), "-C", classes.toString(), ".");
            }
            return jar;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Compiles declarations that are separated by blank lines, each into a file of its own in the package shop. */
    public static Path compile(Path directory, String declarations) throws IOException {
        Path classes = Files.createDirectories(directory.resolve("classes"));
        List<String> arguments = new ArrayList<>(List.of(
                "--release",
                "17",
                "-proc:none",
                "-d",
                classes.toString(),
                "-cp",
                System.getProperty("java.class.path")
                        + File.pathSeparator
                        + String.join(File.pathSeparator, mappingLibraries())));
        for (String declaration : declarations.split("\n\n", -1)) {
            String name = Pattern.compile("public (?:abstract |final )?(?:class|enum|record|@interface) (\\w+)")
                    .matcher(declaration)
                    .results()
                    .findFirst()
                    .orElseThrow()
                    .group(1);
            String head = declaration.startsWith("package ")
                    ? ""
                    : "package shop; import jakarta.persistence.*; import java.math.*; import java.time.*; import java.util.*;\n";
            arguments.add(Files.writeString(directory.resolve(name + ".java"), head + declaration)
                    .toString());
        }
        tool("javac", arguments.toArray(String[]::new));
        return classes;
    }

    private static List<String> mappingLibraries() throws IOException {
        return Directories.list(Path.of("../service/target/quarkus-app/lib/main")).stream()
                .map(Path::toString)
                .filter(jar -> jar.matches(".*(hibernate-core|validation-api).*"))
                .toList();
    }

    public static void tool(String name, String... arguments) {
        StringWriter log = new StringWriter();
        assertThat(ToolProvider.findFirst(name)
                        .orElseThrow()
                        .run(new PrintWriter(log), new PrintWriter(log), arguments))
                .as(log::toString)
                .isZero();
    }
}
