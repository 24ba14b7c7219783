package dev.lockstep.service.mapping;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicReference;
import org.hibernate.boot.Metadata;
import org.hibernate.boot.spi.BootstrapContext;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.integrator.spi.Integrator;
import org.jspecify.annotations.Nullable;

/** Keeps the boot-time mapping, from which sandboxes get their tables. Hibernate offers it to integrators alone. */
public class MappingCapture implements Integrator {
    private static final AtomicReference<@Nullable Metadata> BUILT_IN = new AtomicReference<>();

    @Override
    public void integrate(Metadata metadata, BootstrapContext context, SessionFactoryImplementor factory) {
        // Quarkus's comes first. A user's model has its own at hand.
        BUILT_IN.compareAndSet(null, metadata);
    }

    static Metadata metadata() {
        return requireNonNull(BUILT_IN.get());
    }
}
