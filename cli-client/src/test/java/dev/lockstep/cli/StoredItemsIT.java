package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.cli.support.Installation;
import dev.lockstep.cli.support.Served;
import java.nio.file.Files;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each archive has the data directory that {@code serve} left in format 1, and in items.jsonl what it answered then. */
class StoredItemsIT {

    @ParameterizedTest
    @ValueSource(strings = {"mariadb", "postgres"})
    void itemsOfTheFirstFormatOpenWhole(String database) throws Exception {
        Installation installation = new Installation();
        String archive = "src/test/resources/saved/items-v1-" + database + ".tar.xz";
        Process tar = new ProcessBuilder(
                        "tar",
                        "-xf",
                        archive,
                        "--no-same-owner",
                        "-C",
                        installation.home().toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        assertThat(tar.waitFor()).isZero();

        try (Served served = installation.serve("--db", database)) {
            assertThat(Stream.of("none", "int", "timestamp", "timestamp-seconds")
                            .map(versioning -> served.get("/api/items/" + versioning + "/1")
                                    .body()))
                    .isEqualTo(Files.readAllLines(installation.home().resolve("items.jsonl")));
        }
    }
}
