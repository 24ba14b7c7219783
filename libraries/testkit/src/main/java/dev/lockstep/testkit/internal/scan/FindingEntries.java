package dev.lockstep.testkit.internal.scan;

import dev.lockstep.core.text.Text;
import dev.lockstep.home.Secrets;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.recording.RecordedApplication;
import dev.lockstep.testkit.internal.recording.Replay;
import dev.lockstep.testkit.internal.recording.RunningTest;
import dev.lockstep.testkit.internal.report.ReportText;
import dev.lockstep.testkit.internal.results.Repository;
import dev.lockstep.testkit.internal.results.ScanFiles;
import dev.lockstep.testkit.internal.results.ScanFinding;
import dev.lockstep.testkit.internal.source.TestSource;
import dev.lockstep.testkit.internal.trace.TraceEvent;
import dev.lockstep.testkit.internal.value.Passwords;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import javax.sql.DataSource;

/** Turns what a race has found into an entry of the scan, and writes the test that fails for it. */
final class FindingEntries {
    private final RecordedApplication application;
    private final Path reports;
    private final Repository repository = new Repository(Path.of(""));
    private final Map<String, ScanFinding> byId = new HashMap<>();

    FindingEntries(RecordedApplication application, Path reports) {
        this.application = application;
        this.reports = reports;
    }

    boolean isNew(ScanRace race, RaceFinding finding) {
        return !byId.containsKey(idOf(finding, FindingPlace.of(finding, race.names())));
    }

    private static String idOf(RaceFinding finding, FindingPlace place) {
        return Secrets.fingerprint(finding.violation().harm().name().toLowerCase(Locale.ROOT) + " " + place.key());
    }

    /** The tables are those that the calls name. */
    ScanFinding of(ScanRace race, ReportText.Found found, Set<String> tables) {
        FindingPlace place = FindingPlace.of(found.finding(), race.names());
        String harm = found.harm().name().toLowerCase(Locale.ROOT);
        return byId.computeIfAbsent(idOf(found.finding(), place), id -> {
            RunningTest test = race.latest().test;
            String name = "Race" + id.substring(0, 8) + "Test";
            String source = raceTest(race, name, found, tables);
            String file = "scan-tests/" + name + ".java";
            ScanFiles.write(reports.resolve(file), source);
            return new ScanFinding(
                    id,
                    Secrets.fingerprint(place.key()),
                    harm,
                    found.kind().name().toLowerCase(Locale.ROOT),
                    race.names(),
                    test.name(),
                    place.line()
                            .map(frame -> frame.getFileName() + ":" + frame.getLineNumber())
                            .orElse(""),
                    place.line()
                            .map(frame ->
                                    repository.sourceOf(frame.getClassName(), String.valueOf(frame.getFileName())))
                            .orElse(""),
                    found.headline(),
                    found.text(),
                    hidden(source, found),
                    file,
                    found.swimlanes());
        });
    }

    /** Secrets are known by their form in plain text, so the quotes inside the literals are bared for that. */
    private static String hidden(String source, ReportText.Found found) {
        String bare = source.replace("\\\"", "\"");
        String hidden = found.hiding().apply(bare);
        return hidden.equals(bare) && !Passwords.isSecret(source.replaceAll("(?m)^(import|package) .*", ""))
                ? source
                : "";
    }

    private String raceTest(ScanRace race, String name, ReportText.Found found, Set<String> tables) {
        try {
            Class<?> origin = Class.forName(
                    race.latest().test.className(),
                    false,
                    Thread.currentThread().getContextClassLoader());
            TestSource test = application.newTest(origin, race.latest().inTransaction);
            StringBuilder chain = new StringBuilder(
                    test.type("dev.lockstep.testkit.Race") + ".on(" + test.bean(DataSource.class.getName()) + ")");
            Replay first = race.calls().get(0).replay();
            boolean copies =
                    race.calls().size() == 2 && first.equals(race.calls().get(1).replay());
            if (copies) {
                test.setUp((first.hasValue() ? test.type(Callable.class) + "<?>" : "Race.Action") + " call = () -> "
                        + first.source(test) + ";");
            }
            for (int call = 0; call < race.calls().size(); call++) {
                Replay replay = race.calls().get(call).replay();
                chain.append("\n        ." + (replay.hasValue() ? "call(" : "run(") + TestSource.text(race.lane(call))
                        + (copies ? ", call)" : ", () -> " + replay.source(test) + ")"));
            }
            race.latest().surroundings.forEach(arranged -> arranged.describe(test));
            Set<String> used = new HashSet<>(tables);
            used.addAll(race.database()
                    .use(found.finding()
                            .trace()
                            .sent()
                            .map(TraceEvent.Sent::sql)
                            .toList())
                    .named());
            race.database().wayTo(race.rows()).addTo(test, used);
            return test.render(
                    name,
                    "From a scan of " + race.latest().test.name() + ".",
                    chain + test.beforeEachLink() + (race.faults() ? "\n        .faults()" : "")
                            + "\n        .check();");
        } catch (ClassNotFoundException | SQLException | RuntimeException | StackOverflowError e) {
            return "// Lockstep could not write this test: "
                    + Text.printable(String.valueOf(e)).replace('\\', '/');
        }
    }
}
