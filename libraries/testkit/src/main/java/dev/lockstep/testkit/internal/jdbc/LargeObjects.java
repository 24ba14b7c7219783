package dev.lockstep.testkit.internal.jdbc;

import dev.lockstep.core.jdbc.Proxies;
import dev.lockstep.testkit.internal.operation.OperationSink;
import java.sql.Blob;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's driver writes through a {@link Blob} straight into the server's large object, where nothing could take it back. */
final class LargeObjects {
    private static final Set<String> WRITING = Set.of("setBytes", "setBinaryStream", "truncate");

    private LargeObjects() {}

    /** A value of a result, which ends the race before such a write. */
    static @Nullable Object readOnly(@Nullable Object value) {
        if (!(value instanceof Blob blob) || !blob.getClass().getName().startsWith("org.postgresql.")) {
            return value;
        }
        return Proxies.of(Blob.class, blob, (proxy, method, arguments) -> {
            OperationSink race = OperationSink.CURRENT.get();
            if (race != null && WRITING.contains(method.getName())) {
                throw race.refuse("a call writes to a large object with Blob." + method.getName()
                        + "(), which Lockstep could not put back.");
            }
            return Proxies.call(blob, method, arguments);
        });
    }
}
