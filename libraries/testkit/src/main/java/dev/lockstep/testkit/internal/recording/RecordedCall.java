package dev.lockstep.testkit.internal.recording;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.snapshot.PastRows;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.home.Secrets;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A call of a test. It is filled in as the call goes, and is not changed once it has been filed. */
public final class RecordedCall {
    private static final int MOST_STATEMENTS = 500;

    public final RunningTest test;
    public final boolean inTransaction;
    final Thread thread = Thread.currentThread();

    public Map<RecordedDatabase, PastRows> rows = Map.of();
    public List<Surroundings> surroundings = List.of();
    public @Nullable Runnable unflushed;

    /** Why it cannot be made again, if it cannot. */
    public volatile @Nullable String objection;

    volatile @Nullable Made made;
    volatile boolean leftUnflushed;

    /** Until it has ended: what its test had not flushed before it. */
    Map<String, Set<String>> unflushedBefore = Map.of();

    /** The kinds of entity that it has changed itself, and left unflushed. */
    volatile List<String> dirtied = List.of();

    /** Whether it has sent more than a query to a database that is not recorded. */
    volatile boolean wroteElsewhere;

    /** The tables in which its statements have changed rows. */
    private final Set<String> changed = new TreeSet<>();

    private final Map<RecordedDatabase, Map<String, SqlDescription>> statements = new LinkedHashMap<>();
    private final Map<RecordedDatabase, TableUse> uses = new LinkedHashMap<>();
    private String shape = "";

    /**
     * What a call was.
     *
     * @param name its method and path, or its class and method
     * @param ending as {@link #answered}, {@link #threw} or {@link #RETURNED} has it
     * @param keys the variables of its path, or its plain arguments, which tell which rows it is about
     */
    public record Made(String name, String ending, List<String> keys, Replay replay) {
        public static final String RETURNED = "returned";

        public static String answered(int status) {
            return "answered " + status;
        }

        public static boolean isFailure(String ending) {
            return ending.matches("threw .*|answered [45]..");
        }

        public static String threw(Throwable thrown) {
            return "threw " + thrown.getClass().getSimpleName();
        }
    }

    RecordedCall(RunningTest test, boolean inTransaction) {
        this.test = test;
        this.inTransaction = inTransaction;
    }

    public Made made() {
        return requireNonNull(made);
    }

    synchronized void sent(RecordedDatabase database, SqlDescription sql) {
        Map<String, SqlDescription> known = statements.computeIfAbsent(database, key -> new HashMap<>());
        if (known.size() < MOST_STATEMENTS || !sql.verb().equals("select")) {
            known.putIfAbsent(sql.shape(), sql);
        }
    }

    synchronized void changed(Collection<String> tables) {
        changed.addAll(tables);
    }

    synchronized void file() {
        if (wroteElsewhere && objection == null) {
            objection = "it writes to a database that is behind none of the application's data sources that are beans.";
        }
        statements.forEach((database, sent) -> uses.put(database, database.use(sent.values())));
        statements.clear();
        shape = Secrets.fingerprint(made().name
                + made().ending
                + leftUnflushed
                + dirtied
                + changed
                + wroteElsewhere
                + uses.values().stream().map(TableUse::shapes).toList());
    }

    /** Equal for two that went the same way through the application. */
    public String shape() {
        return shape;
    }

    /** In a test's transaction, a write can wait for a flush that never comes. */
    public boolean mayWrite() {
        return leftUnflushed
                || wroteElsewhere
                || uses.values().stream().anyMatch(use -> !use.written().isEmpty());
    }

    /** Whether it is certain to have written. A flush of what its test had left pending may have changed these tables for it. */
    public synchronized boolean wroteBesides(Set<String> tables) {
        return !dirtied.isEmpty() || !tables.containsAll(changed);
    }

    /** The one that it wrote to, or else read. With no statement, the first. */
    public Optional<RecordedDatabase> database() {
        return Stream.concat(
                        uses.keySet().stream()
                                .sorted(Comparator.comparing(each ->
                                        requireNonNull(uses.get(each)).written().isEmpty())),
                        rows.keySet().stream())
                .findFirst();
    }

    /** In a test's transaction a read can also be answered from the persistence context, with no statement. */
    boolean mayConflictWith(RecordedCall other) {
        return (mayWrite() || other.mayWrite())
                && (inTransaction
                        || other.inTransaction
                        || uses.entrySet().stream()
                                .anyMatch(use -> other.uses.containsKey(use.getKey())
                                        && use.getValue().conflictsWith(other.uses.get(use.getKey()))));
    }

    /** Which of its keys equal which of the other's. Two pairs of the same shapes are about other rows if this differs. */
    public String keysSharedWith(RecordedCall other) {
        return made().keys.stream().map(other.made().keys::indexOf).toList().toString();
    }
}
