package dev.lockstep.testkit.internal.operation;

import dev.lockstep.core.jdbc.BatchForm;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.session.WatchedSession;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Takes every operation of the JVM while a race runs. Interception knows the runtime by this alone. */
public interface OperationSink {
    /** Holds null outside a race. */
    AtomicReference<@Nullable OperationSink> CURRENT = new AtomicReference<>();

    /** Hands an operation to the race, or does it at once if there is none. */
    static @Nullable Object send(Operation operation) throws SQLException {
        OperationSink race = CURRENT.get();
        return race == null ? operation.call().proceed() : race.perform(operation);
    }

    static void sendRequestStart() {
        OperationSink race = CURRENT.get();
        if (race != null) {
            race.requestBegins();
        }
    }

    /** Hands an effect to the race, if there is one. */
    static void sendEffect(String name, List<@Nullable Object> values) {
        OperationSink race = CURRENT.get();
        if (race != null) {
            race.effect(new OutsideOperation.Irreversible(name, values));
        }
    }

    /** Does it when its turn has come, on the thread that asks. */
    @Nullable
    Object perform(Operation operation) throws SQLException;

    /**
     * Whether each entry of a batch is to be an operation of its own.
     *
     * @param drivers how the driver would send it; empty if that is not known, or if its values cannot be bound again
     */
    BatchForm formOf(WatchedSession session, List<SentStatement> entries, Optional<BatchForm> drivers);

    /** The text to send in the place of a query's, while a remedy is being tried. */
    Optional<String> amended(WatchedSession session, SqlDescription sql);

    /** Does it when its turn has come. The body can have operations of its own. */
    @Nullable
    Object share(OutsideOperation.SharedCall operation, OutsideOperation.Body body) throws Throwable;

    /** Records it when its turn has come. */
    void effect(OutsideOperation.Irreversible effect);

    /** Makes the task a worker, and hands it over. False, with nothing done, if this thread works for no call. */
    boolean give(GivenTask task);

    /** A framework has caught this around the task that runs on this thread. False if that is no worker. */
    boolean taskThrew(Throwable thrown);

    /** This thread begins to serve a request, which can be a call's. */
    void requestBegins();

    /** A statement is about to go to a connection that a fault has ended. This throws in its place unless that is closed. */
    void usesDead(WatchedSession session) throws SQLException;

    /** The application has got hold of the driver's own connection. */
    void unwrapped(WatchedSession session) throws SQLException;

    /** Ends the race for this reason, and gives what to throw at the application. */
    SQLException refuse(String reason);
}
