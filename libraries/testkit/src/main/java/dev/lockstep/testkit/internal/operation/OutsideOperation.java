package dev.lockstep.testkit.internal.operation;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a worker is about to do outside the database, and can lose its turn before. */
public sealed interface OutsideOperation {
    /** What it is, less its values. */
    String shape();

    /** Something irreversible has happened. */
    record Irreversible(String name, List<@Nullable Object> values) implements OutsideOperation {
        @Override
        public String shape() {
            return "the effect " + name;
        }
    }

    /**
     * A method of state that workers share.
     *
     * @param apart whether the state is known to share nothing with that of other names
     */
    record SharedCall(String state, boolean apart, String method, List<@Nullable Object> arguments, boolean onlyReads)
            implements OutsideOperation {
        @Override
        public String shape() {
            return state + "." + method;
        }
    }

    /** A task goes to an executor. */
    record Giving(GivenTask task) implements OutsideOperation {
        @Override
        public String shape() {
            return "a task to an executor";
        }
    }

    /** The edges of a call, which are operations only where faults are played. */
    enum Edge implements OutsideOperation {
        /** Its work is done, and its caller has yet to hear of that. */
        RETURN,
        RETRY;

        @Override
        public String shape() {
            return this == RETURN ? "the call's return" : "a retry";
        }
    }

    /** Does it, as if nobody watched. */
    interface Body {
        @Nullable
        Object proceed() throws Throwable;
    }
}
