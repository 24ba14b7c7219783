package dev.lockstep.core.database;

import dev.lockstep.home.Secrets;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** The database cannot be used. The message says why and what to do, and holds no password. */
public class DatabaseException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public DatabaseException(String message) {
        this(message, null);
    }

    public DatabaseException(String message, @Nullable Throwable cause) {
        super(Secrets.redact(message), cause);
    }

    public static DatabaseException during(String activity, SQLException cause) {
        return new DatabaseException("the database failed while " + activity + ": " + cause.getMessage(), cause);
    }
}
