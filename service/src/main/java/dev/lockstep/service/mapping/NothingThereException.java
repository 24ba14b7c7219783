package dev.lockstep.service.mapping;

import dev.lockstep.settings.InputException;

/** A step used something that an earlier one did not find. In one order that is a mistake; in another, bad luck. */
public class NothingThereException extends InputException {
    private static final long serialVersionUID = 1L;

    NothingThereException(String message) {
        super(message);
    }
}
