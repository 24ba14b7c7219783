package dev.lockstep.testkit;

import org.jspecify.annotations.Nullable;

/**
 * A {@link LockstepDriver} that takes ordinary URLs too. It is for a pool that is told its driver's class and gets its
 * URL from elsewhere, as with Quarkus Dev Services. {@link java.sql.DriverManager} never picks it.
 */
public final class WatchingDriver extends LockstepDriver {
    public WatchingDriver() {}

    @Override
    public boolean acceptsURL(@Nullable String url) {
        return url != null && url.startsWith("jdbc:");
    }
}
