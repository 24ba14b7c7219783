package dev.lockstep.service;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;

/** The service's own settings; docs/service.md describes them. */
@ConfigMapping(prefix = "lockstep")
public interface LockstepConfig {
    Optional<String> token();

    /** Names that a proxy in front of a loopback service passes on as {@code Host}. */
    Optional<Set<String>> allowedHosts();

    @WithDefault("128")
    int maxRequests();

    @WithDefault("4")
    int sandboxes();

    /** How long a run queues for a sandbox before it is refused. */
    @WithDefault("10s")
    Duration sandboxWait();

    @WithDefault("30s")
    Duration runTimeLimit();

    /** The class path of a user's application. */
    Optional<String> entities();

    Optional<String> like();

    /** Hibernate's settings, a KEY=VALUE on each line. */
    Optional<String> hibernate();

    Optional<String> migrations();

    // The rest is read before Quarkus starts. It is listed so that Quarkus knows the names.

    Optional<String> itemsSchema();

    Optional<Boolean> tethered();

    Embedded embedded();

    Scenarios scenarios();

    interface Embedded {
        Optional<Boolean> keep();

        Optional<Boolean> durable();
    }

    interface Scenarios {
        Optional<String> username();

        Optional<String> password();
    }
}
