package com.example.scan;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.internal.results.ScanResult;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.LauncherSession;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;

/** A suite's JVM from its start to its end, with the scan and without, in turns; and its live heap at ten times the tests. */
class ScanBenchmark {
    private static final int ROUNDS = Integer.getInteger("rounds", 3);
    private static final Pattern HEAP = Pattern.compile("live heap: (\\d+)");

    private record Run(double seconds, double megabytes) {}

    @Test
    void besideTheSuiteAlone(@TempDir Path small, @TempDir Path large) throws Exception {
        GeneratedSuite suite = GeneratedSuite.compile(small, 1);
        var warmsTheCaches = run(suite, false);
        double[] ratios = new double[ROUNDS];
        Run scanned = warmsTheCaches;
        for (int round = 0; round < ROUNDS; round++) {
            Run plain = run(suite, false);
            scanned = run(suite, true);
            ratios[round] = scanned.seconds / plain.seconds;
            System.out.printf(Locale.ROOT, "%.1f s with the scan, %.1f s without%n", scanned.seconds, plain.seconds);
        }
        Arrays.sort(ratios);
        System.out.printf(
                Locale.ROOT,
                "The scan takes %.2f times the suite's time (%.2f to %.2f)%n",
                ratios[ROUNDS / 2],
                ratios[0],
                ratios[ROUNDS - 1]);

        GeneratedSuite tenfold = GeneratedSuite.compile(large, 10);
        Run more = run(tenfold, true);
        System.out.printf(
                Locale.ROOT,
                "Live heap after the tests: %.1f MB, and %.1f MB at ten times the tests (%.2f); with no scan %.1f and %.1f MB%n",
                scanned.megabytes,
                more.megabytes,
                more.megabytes / scanned.megabytes,
                warmsTheCaches.megabytes,
                run(tenfold, false).megabytes);
    }

    private static Run run(GeneratedSuite suite, boolean scans) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                suite.classPath(),
                "-Dlockstep.database=" + System.getProperty("server", "postgresql"),
                "-Dlockstep.scan=" + scans,
                ScanBenchmark.class.getName()));
        Stream.ofNullable(System.getProperty("suite.jvm")).forEach(option -> command.add(1, option));
        long start = System.nanoTime();
        Process process = new ProcessBuilder(command)
                .directory(suite.directory().toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        double seconds = (System.nanoTime() - start) / 1e9;
        if (scans) {
            ScanResult result = ScanResult.read(suite.directory().resolve("target/lockstep/scan.json"));
            assertThat(result.findings())
                    .as(output)
                    .map(finding -> finding.harm() + " " + finding.calls().get(0))
                    .containsExactlyElementsOf(GeneratedSuite.planted().stream()
                            .map("data "::concat)
                            .toList());
            assertThat(result.skipped()).isEmpty();
            output.lines().filter(line -> line.matches("(Seen|Played):.*")).forEach(System.out::println);
        }
        return new Run(
                seconds,
                Long.parseLong(HEAP.matcher(output)
                                .results()
                                .findFirst()
                                .orElseThrow()
                                .group(1))
                        / 1e6);
    }

    /** Runs the generated tests. The heap is measured when all that the scan records is held, before the races. */
    public static void main(String[] none) {
        SummaryGeneratingListener summary = new SummaryGeneratingListener();
        try (LauncherSession session = LauncherFactory.openSession()) {
            session.getLauncher()
                    .execute(
                            LauncherDiscoveryRequestBuilder.request()
                                    .selectors(DiscoverySelectors.selectPackage("com.example.generated"))
                                    .build(),
                            summary);
            ManagementFactory.getMemoryMXBean().gc();
            System.out.println("live heap: "
                    + ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
        }
        summary.getSummary().getFailures().forEach(failure -> System.out.println(failure.getException()));
        System.exit(
                summary.getSummary().getTotalFailureCount() == 0
                                && summary.getSummary().getTestsSucceededCount() >= 100
                        ? 0
                        : 1);
    }
}
