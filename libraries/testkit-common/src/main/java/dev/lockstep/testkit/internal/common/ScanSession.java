package dev.lockstep.testkit.internal.common;

import dev.lockstep.testkit.internal.recording.RunningTest;
import dev.lockstep.testkit.internal.results.ForkTurns;
import dev.lockstep.testkit.internal.results.ScanRun;
import dev.lockstep.testkit.internal.scan.Scan;
import dev.lockstep.testkit.internal.spec.ReportDirectory;
import dev.lockstep.testkit.internal.spec.ScanOptions;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.TestSource;
import org.junit.platform.engine.support.descriptor.ClassSource;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.LauncherSession;
import org.junit.platform.launcher.LauncherSessionListener;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.TestPlan;

/** Tells a scan which test is running, and when the last has ended. Without {@code lockstep.scan} it does nothing. */
public final class ScanSession implements LauncherSessionListener, TestExecutionListener {
    /** A test can run tests of its own, in a session that is none of the scan's. */
    private static final AtomicReference<@Nullable LauncherSession> SCANNED = new AtomicReference<>();

    private final Deque<RunningTest> running = new ArrayDeque<>();
    private @Nullable ScanRun run;
    private long serial;

    @Override
    public void launcherSessionOpened(LauncherSession session) {
        if (Scan.isOn() && SCANNED.compareAndSet(null, session)) {
            session.getLauncher().registerTestExecutionListeners(this);
        }
    }

    @Override
    public synchronized void testPlanExecutionStarted(TestPlan plan) {
        List<String> classes = plan.getRoots().stream()
                .flatMap(engine -> plan.getChildren(engine).stream())
                .flatMap(node -> testOf(node).stream())
                .map(RunningTest::className)
                .toList();
        if (!classes.isEmpty()) {
            run = ScanRun.join(ReportDirectory.path(), classes);
        }
    }

    private Optional<RunningTest> testOf(TestIdentifier node) {
        TestSource source = node.getSource().orElse(null);
        String id = String.valueOf(serial);
        return source instanceof MethodSource method
                ? Optional.of(new RunningTest(method.getClassName(), method.getMethodName(), id))
                : source instanceof ClassSource type
                        ? Optional.of(new RunningTest(type.getClassName(), "", id))
                        : Optional.empty();
    }

    @Override
    public synchronized void executionStarted(TestIdentifier node) {
        serial++;
        RunningTest test = testOf(node)
                .orElseGet(() ->
                        new RunningTest(node.getLegacyReportingName().replace('#', ' '), "", String.valueOf(serial)));
        if (run != null && node.getParentId().isPresent()) {
            if (running.isEmpty()) {
                new ForkTurns(run).testsBegin();
            }
            running.push(test);
            test.begin();
        }
    }

    @Override
    public synchronized void executionFinished(TestIdentifier node, TestExecutionResult result) {
        if (run != null && node.getParentId().isPresent()) {
            running.pop();
            if (running.isEmpty()) {
                RunningTest.end();
                new ForkTurns(run).testsEnd();
            } else {
                running.getFirst().begin();
            }
        }
    }

    /** What this throws fails the build. */
    @Override
    public synchronized void launcherSessionClosed(LauncherSession session) {
        if (SCANNED.compareAndSet(session, null) && run != null) {
            Scan.end(ScanOptions.current().orElseThrow(), run);
        }
    }
}
