package dev.lockstep.testkit;

import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.locks.Deadlock;
import dev.lockstep.core.locks.Lock;
import dev.lockstep.core.snapshot.Footprint;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One entry of a trace: a statement, the end of a transaction, a wait in Java, or the end of a call. */
final class Step {
    private static final Pattern LITERAL = Pattern.compile("'(?:[^']|'')*+'|\\b\\d[\\w.-]*+|/\\*.*?\\*/");

    enum Kind {
        STATEMENT,
        /** Shown, but no point of choice: no other session can tell when it was set. */
        SAVEPOINT,
        COMMIT,
        ROLLBACK,
        CLOSE,
        JAVA_WAIT,
        END;

        String text() {
            return this == CLOSE ? "close the connection without a commit" : name().toLowerCase(Locale.ROOT);
        }
    }

    final int call;
    final Kind kind;
    final String sql;
    final List<SentStatement> sent;
    final @Nullable CallSite site;
    final SeenRows rows = new SeenRows();
    final SeenRows keys = new SeenRows();

    /** Counted from 1, once it has begun. */
    int number;

    Footprint footprint = Footprint.NONE;
    OptionalLong changed = OptionalLong.empty();
    boolean autoCommit;

    /** A commit that the server turns into a rollback. */
    boolean doomed;

    @Nullable
    SQLException error;

    @Nullable
    Wait wait;

    /** These four are known only in the replay that is reported. */
    long session;

    int isolation;

    @Nullable
    Lock lock;

    @Nullable
    Deadlock deadlock;

    @Nullable
    Integer releasedBy;

    /** Where the user's code had entered a monitor that it still held. Known only in the replay that is reported. */
    @Nullable
    StackTraceElement monitor;

    Step(int call, Kind kind, String sql, List<SentStatement> sent, @Nullable CallSite site) {
        this.call = call;
        this.kind = kind;
        this.sql = sql;
        this.sent = sent;
        this.site = site;
    }

    /** The statement without what can differ between two plays of one order: its literals and comments. */
    static String shape(String sql) {
        return LITERAL.matcher(sql).replaceAll("?").replaceAll("\\s+", " ").strip();
    }

    boolean endsTransaction() {
        return autoCommit || kind == Kind.COMMIT || kind == Kind.ROLLBACK || kind == Kind.CLOSE;
    }

    boolean reachesServer() {
        return kind != Kind.JAVA_WAIT && kind != Kind.END;
    }
}
