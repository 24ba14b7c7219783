package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.recording.Recording;
import dev.lockstep.testkit.internal.scan.Scan;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.core.Ordered;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestExecutionListener;

/** Tells a scan which of the cached contexts a test uses. */
public final class ScanTestListener implements TestExecutionListener, Ordered {
    /** Before the listeners that run scripts and open a transaction. */
    @Override
    public int getOrder() {
        return 2_100;
    }

    private static Optional<Recording> recordingOf(TestContext test) {
        return Scan.isOn() && test.hasApplicationContext()
                ? SpringScan.of(test.getApplicationContext())
                : Optional.empty();
    }

    @Override
    public void prepareTestInstance(TestContext test) {
        recordingOf(test).ifPresent(recording -> {
            recording.use();
            recording.connect();
        });
    }

    @Override
    public void beforeTestMethod(TestContext test) {
        prepareTestInstance(test);
    }

    /** Testcontainers stops the containers of a class with that class, so its calls cannot wait for the end of the suite. */
    @Override
    public void afterTestClass(TestContext test) {
        boolean ownsContainer = Stream.<Class<?>>iterate(test.getTestClass(), Objects::nonNull, Class::getSuperclass)
                .flatMap(type -> Stream.of(type.getDeclaredFields()))
                .flatMap(field -> Stream.of(field.getDeclaredAnnotations()))
                .anyMatch(annotation ->
                        annotation.annotationType().getName().equals("org.testcontainers.junit.jupiter.Container"));
        if (ownsContainer) {
            recordingOf(test).ifPresent(Scan::raceSoFar);
        }
    }
}
