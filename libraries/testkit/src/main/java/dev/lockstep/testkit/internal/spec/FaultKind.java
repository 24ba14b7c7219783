package dev.lockstep.testkit.internal.spec;

import dev.lockstep.core.search.Choice;
import java.util.List;
import java.util.Optional;

/** The public {@code Fault}, for the packages below it. The names stand in the texts of orders. */
public enum FaultKind {
    ABORT,
    CONNECTION_LOST,
    COMMIT_REPLY_LOST,
    CRASH;

    private static final List<FaultKind> VARIANTS = List.of(values());

    /** The move of this worker in which it strikes. */
    public Choice strikes(int worker) {
        return new Choice(worker, VARIANTS.indexOf(this) + 1);
    }

    public static Optional<FaultKind> of(Choice choice) {
        return choice.variant() == 0 ? Optional.empty() : Optional.of(VARIANTS.get(choice.variant() - 1));
    }
}
