package dev.lockstep.service.engine;

import dev.lockstep.result.Failure;
import dev.lockstep.service.mapping.MissingDataException;
import dev.lockstep.settings.InputException;

/** Which unexpected errors of a step are mistakes in the file, and which only fail its transaction. */
enum Strictness {
    /** The file's own order, in which every one is a mistake. */
    AS_WRITTEN,
    /** One unit alone, to check steps that have never run. It may lack rows that others would have made. */
    ALONE,
    /** Steps that are known to be sound in some order, so that whatever goes wrong is this order's doing. */
    REORDERED;

    boolean excuses(Exception exception, Failure failure) {
        boolean missingData = exception instanceof MissingDataException;
        return switch (this) {
            case AS_WRITTEN -> false;
            // The classes 22 and 23 are values that do not fit, such as a NULL where none is allowed.
            case ALONE -> missingData || String.valueOf(failure.sqlState()).matches("2[23]...");
            case REORDERED -> missingData || !(exception instanceof InputException);
        };
    }
}
