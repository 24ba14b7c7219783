package dev.lockstep.testkit.internal.recording;

import dev.lockstep.testkit.internal.stack.CodeOrigin;
import java.net.URL;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/** Tells the suite's classes from the application's, by the directories that they lie in. */
public final class TestCode {
    private static final Pattern USUAL = Pattern.compile(
            ".*/(test-classes|classes/\\w+/(test|testFixtures|\\w+Test)|out/test/[^/]+)/|.*-(tests|test-fixtures)\\.jar!/");
    private static final Map<String, String> ROOTS = new ConcurrentHashMap<>();

    private TestCode() {}

    /** Whether it lies where the running test does, or where a build tool puts tests. */
    public static boolean has(String className) {
        String root = rootOf(className);
        return !root.isEmpty()
                && (USUAL.matcher(root).matches()
                        || RunningTest.current()
                                .filter(test -> rootOf(test.className()).equals(root))
                                .isPresent());
    }

    public static boolean isOfApplication(String className) {
        return !className.startsWith("dev.lockstep.testkit.internal.")
                && CodeOrigin.isOwn(className)
                && !has(className);
    }

    private static String rootOf(String className) {
        // A lambda's class has no file, and lies where its host does.
        return ROOTS.computeIfAbsent(className.replaceFirst("\\$\\$Lambda.*", ""), name -> {
            String file = name.replace('.', '/') + ".class";
            return CodeOrigin.filesOf(name)
                    .map(URL::toString)
                    .filter(url -> url.endsWith(file) && url.matches("(jar:)?file:.*"))
                    .map(url -> url.substring(0, url.length() - file.length()))
                    .findFirst()
                    .orElse("");
        });
    }
}
