package dev.lockstep.service.database;

import dev.lockstep.core.database.DatabaseException;

/** No connection or sandbox came free for as long as a request may queue. The request has done nothing. */
public class BusyException extends DatabaseException {
    private static final long serialVersionUID = 1L;

    public BusyException(String message) {
        super(message);
    }
}
