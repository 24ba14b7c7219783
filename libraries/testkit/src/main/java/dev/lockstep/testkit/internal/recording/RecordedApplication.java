package dev.lockstep.testkit.internal.recording;

import dev.lockstep.testkit.internal.source.TestSource;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.sql.DataSource;

/** What a recording needs of an application's framework. The methods about a transaction mean that of the thread that asks. */
public interface RecordedApplication {
    List<DataSource> dataSources();

    /** As they are now. */
    List<Surroundings> surroundings();

    boolean isInTransaction();

    /** The changes of that which have not gone to the database yet: by each kind of entity, a text for each changed one, with its state. */
    Map<String, Set<String>> unflushed();

    /** What commits a copy of those changes later, on another thread. The transaction is left as it is. */
    Runnable copyUnflushed();

    /** Before the races, for a framework that pauses an application whose tests are over. */
    default void wake() {}

    /** A class that starts this application as the given test does, with no transaction around its method. */
    TestSource newTest(Class<?> origin, boolean wasInTransaction);
}
