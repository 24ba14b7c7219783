package dev.lockstep.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ManualTest {
    private static final Path README = Path.of("../README.md");

    private static List<Path> files(String directory, String suffix) throws IOException {
        try (Stream<Path> files = Files.walk(Path.of(directory))) {
            return files.filter(file -> file.toString().endsWith(suffix))
                    .sorted()
                    .toList();
        }
    }

    private static List<String> all(String regex, Path page) throws IOException {
        return Pattern.compile(regex)
                .matcher(Files.readString(page))
                .results()
                .map(found -> found.group(1))
                .toList();
    }

    static Stream<Path> pages() throws IOException {
        return Stream.concat(Stream.of(README), files("../docs", ".md").stream());
    }

    @ParameterizedTest
    @MethodSource("pages")
    void eachLinkLeadsToAFileAndItsHeading(Path page) throws IOException {
        for (String link : all("]\\((?!https?:)([^)]+)\\)", page)) {
            String[] parts = link.split("#", 2);
            Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
            assertThat(target).exists();
            if (parts.length == 2) {
                assertThat(all("(?m)^#+ (.*)", target))
                        .as(link)
                        .map(heading -> heading.toLowerCase(Locale.ROOT)
                                .replaceAll("[^\\w -]", "")
                                .replace(' ', '-'))
                        .contains(parts[1]);
            }
        }
    }

    @Test
    void theReadmeListsEveryPage() throws IOException {
        assertThat(all("(?m)^\\| \\[.*?]\\(docs/(.*?)\\)", README))
                .containsExactlyInAnyOrderElementsOf(files("../docs", ".md").stream()
                        .map(page -> page.getFileName().toString())
                        .toList());
    }

    @Test
    void eachRefusalIsQuotedAsTheCodeWordsIt() throws IOException {
        List<String> sources = new ArrayList<>();
        for (String library : List.of("core", "testkit", "testkit-common", "testkit-spring")) {
            for (Path source : files("../libraries/" + library + "/src/main/java", ".java")) {
                sources.add(Files.readString(source).replaceAll("\"\\s*\\+\\s*\"", ""));
            }
        }
        List<String> quotes = all("(?m)^\\| `([^`]+)`", Path.of("../docs/refusals.md"));

        assertThat(quotes)
                .hasSizeGreaterThan(20)
                .allMatch(quote -> sources.stream().anyMatch(source -> source.contains(quote)));
    }
}
