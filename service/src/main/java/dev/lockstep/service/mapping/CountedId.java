package dev.lockstep.service.mapping;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.hibernate.annotations.IdGeneratorType;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.id.IdentifierGenerator;

/** Stands for a generator that reads a table of ids. Hibernate does that on a second connection, which would be outside the sandbox. */
@IdGeneratorType(CountedId.Counter.class)
@Retention(RetentionPolicy.RUNTIME)
public @interface CountedId {

    /** Starts above any given id. */
    final class Counter implements IdentifierGenerator {
        private static final long serialVersionUID = 1L;

        private final AtomicLong next = new AtomicLong(1_000_000);

        @Override
        public Object generate(SharedSessionContractImplementor session, Object entity) {
            var type = session.getEntityPersister(null, entity)
                    .getIdentifierMapping()
                    .getJavaType();
            return type.fromString(
                    type.getJavaTypeClass() == UUID.class
                            ? UUID.randomUUID().toString()
                            : Long.toString(next.getAndIncrement()));
        }
    }
}
