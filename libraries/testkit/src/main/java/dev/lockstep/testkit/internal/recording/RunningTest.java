package dev.lockstep.testkit.internal.recording;

import java.util.Optional;

/**
 * The test that is running. It is kept in a system property, because Quarkus loads the kit a second time for its application.
 *
 * @param method empty between the tests of a class
 * @param serial another for each execution
 */
public record RunningTest(String className, String method, String serial) {
    private static final String PROPERTY = "lockstep.running.test";

    public static Optional<RunningTest> current() {
        return Optional.ofNullable(System.getProperty(PROPERTY))
                .map(text -> text.split("#", 3))
                .map(parts -> new RunningTest(parts[0], parts[2], parts[1]));
    }

    public void begin() {
        System.setProperty(PROPERTY, className + "#" + serial + "#" + method);
    }

    public static void end() {
        System.clearProperty(PROPERTY);
    }

    /** As in {@code MembersTest.joins}. */
    public String name() {
        return className.replaceFirst(".*\\.", "").replace('$', '.') + (method.isEmpty() ? "" : "." + method);
    }
}
