package dev.lockstep.service.mapping;

import dev.lockstep.settings.InputException;

/**
 * A step met data that it cannot work with, such as a row that was not found. In the file's own order that is a mistake
 * in the file; in another order, it is a way for a transaction to fail.
 */
public class MissingDataException extends InputException {
    private static final long serialVersionUID = 1L;

    MissingDataException(String message) {
        super(message);
    }
}
