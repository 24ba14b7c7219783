package dev.lockstep.service.mapping;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What Bean Validation asks of an attribute, for making up values that it will let through. */
public interface Constraints {

    Constraints NONE = new Constraints() {
        @Override
        public boolean accept(Class<?> owner, String attribute, @Nullable Object value) {
            return true;
        }

        @Override
        public List<String> suggest(Class<?> owner, String attribute) {
            return List.of();
        }

        @Override
        public Optional<String> explain(Throwable failure) {
            return Optional.empty();
        }
    };

    boolean accept(Class<?> owner, String attribute, @Nullable Object value);

    /** Texts that are worth trying. */
    List<String> suggest(Class<?> owner, String attribute);

    /** The broken constraints in words, if that is what this failure is. */
    Optional<String> explain(Throwable failure);
}
