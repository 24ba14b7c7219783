package dev.lockstep.testkit.internal.stack;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A stack, and what it tells of who sent a statement. It is resolved only if somebody asks. */
public final class CallSite {
    /** Frames that would only be noise between the user and a statement. One that is missing here costs a line of a report. */
    private static final Pattern LIBRARY =
            Pattern.compile("(java|javax|jakarta|jdk|sun|com\\.sun|kotlin|kotlinx|scala|groovy"
                    + "|org\\.(springframework|hibernate|jooq|jdbi|apache\\.(ibatis|commons|tomcat|catalina|coyote|maven|logging|hc?|http|groovy)|jboss|eclipse\\.(jetty|persistence|microprofile)|mybatis|postgresql|mariadb|junit|testng"
                    + "|codehaus|aspectj|glassfish|jetbrains|opentest4j|mockito|assertj|spockframework|gradle)"
                    + "|io\\.(quarkus|agroal|smallrye|vertx|netty|micrometer|opentelemetry|restassured|micronaut|github\\.resilience4j|ebean)"
                    + "|com\\.(zaxxer|arjuna|mysql|mchange|querydsl|google|fasterxml|p6spy|github\\.benmanes|intellij)"
                    + "|net\\.(bytebuddy|ttddyy)|reactor|worker|dev\\.failsafe)\\..*");

    private static final Pattern GENERATED =
            Pattern.compile("(\\$\\$|\\$Proxy|_Subclass|_ClientProxy|\\$HibernateProxy|\\$quarkus).*");
    private static final Pattern KIT = Pattern.compile(
            "dev\\.lockstep\\.(core|home|shaded)\\..*|dev\\.lockstep\\.testkit\\.(internal\\.([a-z]+\\.)*)?(?!\\w*(Test|Tests|IT)\\b)\\w+(\\$.*)?");
    private static final Pattern POOL = Pattern.compile(
            "com\\.zaxxer\\.hikari\\.pool\\.(PoolBase|HikariPool).*|io\\.agroal\\.pool\\.Connection(Factory|Pool\\$(?!Flush)).*");
    private static final Pattern TIMER = Pattern.compile("java\\.util\\.TimerThread|org\\.quartz\\..*");

    private static final Pattern PERIODIC = Pattern.compile("io\\.quarkus\\.scheduler\\..*"
            + "|org\\.springframework\\.scheduling\\.support\\.ScheduledMethodRunnable");
    private static final Pattern TEST = Pattern.compile("org\\.(junit|testng|spockframework)\\..*");

    /** A server that is missing here has its threads taken for ones that nobody controls, which costs a pass and gives none. */
    private static final Pattern SERVER =
            Pattern.compile(".*\\.(httpserver|servlet|catalina|jetty|undertow|resteasy|jersey|grpc|netty"
                    + "|vertx\\.ext\\.web|micronaut\\.http|springframework\\.web\\.(reactive|server))\\..*");

    private static final Pattern SYNCHRONIZING =
            Pattern.compile("java\\.(lang|util)\\..*|jdk\\.internal\\.(misc|vm|reflect)\\..*");

    private final Supplier<StackTraceElement[]> source;
    private StackTraceElement @Nullable [] frames;

    public CallSite() {
        this.source = new Throwable()::getStackTrace;
    }

    public CallSite(StackTraceElement[] frames) {
        this.source = () -> frames;
    }

    private Stream<StackTraceElement> frames() {
        if (frames == null) {
            frames = source.get();
        }
        return Arrays.stream(frames);
    }

    private boolean has(Pattern type) {
        return frames().anyMatch(frame -> type.matcher(frame.getClassName()).matches());
    }

    /** A pool that tests or sets up a connection, or somebody waiting for one. */
    public boolean isGettingConnection() {
        return has(POOL) || frames().anyMatch(frame -> frame.getMethodName().equals("getConnection"));
    }

    /** Whether it sends something through a watched connection, or waits for a connection. */
    public boolean isAtDatabase() {
        return isGettingConnection()
                || frames().anyMatch(frame -> frame.getClassName().startsWith("dev.lockstep.core.jdbc."));
    }

    public boolean isIdGenerator() {
        return frames().anyMatch(frame -> frame.getClassName().startsWith("org.hibernate.id.enhanced."));
    }

    public boolean isPeriodicJob() {
        return repeats() || has(TIMER);
    }

    /** Whether it is the job of a timer that does not show if it repeats, so that a call can have scheduled it. */
    public boolean mayRunOnce() {
        return has(TIMER) && !repeats();
    }

    private boolean repeats() {
        return has(PERIODIC) || frames().anyMatch(frame -> frame.getMethodName().equals("runAndReset"));
    }

    public boolean isTest() {
        return has(TEST);
    }

    public boolean servesRequest() {
        return has(SERVER);
    }

    /** Whether the user's code is on it, or a framework's proxy of that code. */
    public boolean isUsersDoing() {
        return frames().anyMatch(frame -> isUsers(frame)
                || (GENERATED.matcher(frame.getClassName()).find()
                        && isUsers(GENERATED.matcher(frame.getClassName()).replaceFirst(""))));
    }

    /** Whether nothing but Java's own synchronizers lies between its top and the user's code, or the kit's. */
    public boolean waitsPlainly() {
        return frames().dropWhile(
                        frame -> SYNCHRONIZING.matcher(frame.getClassName()).matches())
                .findFirst()
                .filter(frame ->
                        isUsers(frame) || KIT.matcher(frame.getClassName()).matches())
                .isPresent();
    }

    /** Whether it waits in Java's HTTP client, which has a future for each response. */
    public boolean awaitsResponse() {
        return frames().anyMatch(frame -> frame.getClassName().startsWith("jdk.internal.net.http."));
    }

    /** Whether a frame is of the project itself, and not of a library that is unknown here. */
    public boolean hasOwnCode() {
        return userFrames().stream().anyMatch(frame -> CodeOrigin.isOwn(frame.getClassName()));
    }

    /** The innermost frame of the user's own code. */
    public Optional<StackTraceElement> userFrame() {
        return frames().filter(CallSite::isUsers).findFirst();
    }

    /** The user's frames, from the innermost out. */
    public List<StackTraceElement> userFrames() {
        return frames().filter(CallSite::isUsers).toList();
    }

    /** The class and method of the user's outermost frame, which in a test's thread is the test. */
    public String testName() {
        return frames().filter(CallSite::isUsers)
                .reduce((inner, outer) -> outer)
                .map(frame -> frame.getClassName().replaceFirst(".*\\.", "") + "." + frame.getMethodName())
                .orElse("race");
    }

    /**
     * Lines that an IDE links. A transaction that a framework ends has no line of the user's but the caller's, so the
     * method that the framework had wrapped is named too.
     *
     * @param depth which of the {@link #userFrames} to show besides the innermost
     */
    public List<String> lines(int depth) {
        Optional<String> wrapped = frames().takeWhile(frame -> !isUsers(frame))
                .filter(frame -> frame.getClassName().matches(".*(\\$\\$SpringCGLIB|_Subclass).*")
                        && isUsers(GENERATED.matcher(frame.getClassName()).replaceFirst(""))
                        && !frame.getClassName().contains("function"))
                .findFirst()
                .map(frame -> "as "
                        + GENERATED
                                .matcher(frame.getClassName())
                                .replaceFirst("")
                                .replaceFirst(".*\\.", "") + "." + frame.getMethodName() + " ends");
        List<StackTraceElement> all = userFrames();
        // Within a library, the project's own line that called it is wanted too.
        Stream<StackTraceElement> shown = all.isEmpty()
                ? Stream.empty()
                : Stream.of(
                                Stream.of(all.get(0)),
                                all.stream().skip(depth).limit(1),
                                all.stream()
                                        .filter(frame -> CodeOrigin.isOwn(frame.getClassName()))
                                        .limit(1))
                        .flatMap(frames -> frames)
                        .distinct()
                        .sorted(Comparator.comparing(all::indexOf));
        return Stream.concat(wrapped.stream(), shown.map(CallSite::link)).toList();
    }

    public static String link(StackTraceElement frame) {
        return "at " + frame.getClassName() + "." + frame.getMethodName() + "(" + frame.getFileName() + ":"
                + frame.getLineNumber() + ")";
    }

    public static boolean isUsers(StackTraceElement frame) {
        String type = frame.getClassName();
        return frame.getLineNumber() > 0
                && frame.getFileName() != null
                && !GENERATED.matcher(type).find()
                && isUsers(type);
    }

    private static boolean isUsers(String type) {
        return !KIT.matcher(type).matches() && (!LIBRARY.matcher(type).matches() || CodeOrigin.isOwn(type));
    }

    /** A trace that starts in the test says where; the kit's own frames say nothing. */
    public static StackTraceElement[] withoutKit(StackTraceElement[] trace) {
        return Arrays.stream(trace).filter(CallSite::isUsers).toArray(StackTraceElement[]::new);
    }

    public static <T extends Throwable> T trimmed(T thrown) {
        thrown.setStackTrace(withoutKit(thrown.getStackTrace()));
        return thrown;
    }

    /** The methods of the user's classes, from the innermost out. That of a framework's proxy stands under the class that it wraps, with no line. */
    public List<StackTraceElement> userMethods() {
        return frames().flatMap(frame -> {
                    String type = GENERATED.matcher(frame.getClassName()).replaceFirst("");
                    return isUsers(frame)
                            ? Stream.of(frame)
                            : !type.equals(frame.getClassName())
                                            && isUsers(type)
                                            && !frame.getMethodName().contains("$")
                                            && !frame.getClassName().contains("function")
                                            && !frame.getClassName().contains("$quarkus")
                                    ? Stream.of(new StackTraceElement(type, frame.getMethodName(), null, -1))
                                    : Stream.empty();
                })
                .toList();
    }
}
