package dev.lockstep.races;

import static dev.lockstep.races.Races.finds;
import static dev.lockstep.races.Races.refuses;
import static dev.lockstep.testkit.Finding.Kind.ANOMALY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.lockstep.testkit.Report;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ReportTest {
    private static String part(String text, String pattern) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
    }

    @Test
    void itShowsValuesWhatWasSeenAndALineThatAnIdeLinks() {
        try (Db db = Db.shop(Server.MARIADB, 1)) {
            Throwable failure = catchThrowable(db.twice(db::buy)::check);
            assertThat(failure).isInstanceOf(AssertionError.class);
            assertThat(failure.getMessage())
                    .contains(
                            "update product set stock = 0 where id = 7",
                            " stock 1",
                            " 1 row changed",
                            "commit",
                            "Cause: ",
                            "FOR UPDATE")
                    .containsPattern("at dev\\.lockstep\\.races\\.Db\\.sellFrom\\(Db\\.java:\\d+\\)\n");
            assertThat(failure.getStackTrace())
                    .allMatch(frame -> frame.getClassName().equals(ReportTest.class.getName()));
        }
    }

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void theLineToPastePlaysThatOrderFirstAndNoOther(Server server) {
        try (Db db = Db.shop(server, 1)) {
            String found = finds(ANOMALY, db.twice(db::buy));
            String order = part(found, "\\.only\\(\"(.*?)\"\\)");
            assertThat(order).isEqualTo("first:2, second:4, first:2");
            Report again = db.twice(db::buy).only(order).explore();
            assertThat(again.played()).isOne();
            assertThat(Races.oneLine(again))
                    .startsWith(found.substring(0, found.indexOf("Tried:")))
                    .doesNotContain("Tried:");
            refuses(db.twice(db::buyWithLock).only(order), "does not fit these calls");
            refuses(db.twice(db::buy).only("first:2, third:1"), "cannot read the order", "third:1");
        }
    }

    @Test
    void itWritesSwimlanesAndNeitherTheyNorTheTextHoldAPassword() throws IOException {
        try (Db db = new Db(
                Server.POSTGRESQL,
                "create table login (name text, password text)",
                "insert into login values ('root', 'given-hunter2')")) {
            record Login(String name, String password) {}
            String text = finds(ANOMALY, db.twice(() -> {
                if (db.jdbc.queryForList("select * from login").size() == 1) {
                    db.jdbc.update("insert into login (name, password) values (?, ?)", "</script>", "new-hunter2");
                }
                return new Login("jdbc:postgresql://host/db?password=url-hunter2", "new-hunter2");
            }));
            Path file = Path.of(URI.create(part(text, "Swimlanes: (\\S+)")));
            assertThat(file.getParent()).endsWith(Path.of("target/lockstep"));
            assertThat(file.getFileName().toString()).startsWith("ReportTest.itWritesSwimlanes");
            assertThat(List.of(text, Files.readString(file)))
                    .allSatisfy(report -> assertThat(report)
                            .contains("login gains 2 rows", "password '***'")
                            .doesNotContain("hunter2"));
        }
    }
}
