package dev.lockstep.api;

import dev.lockstep.settings.InputException;
import java.net.InetAddress;
import java.net.UnknownHostException;

/** Where a service may listen. */
public final class Listening {
    /** Begins the line in which a service tells the command that started it why it will not listen. */
    public static final String MISTAKE = "LOCKSTEP_MISTAKE ";

    private Listening() {}

    public static void requireTokenBeyondLoopback(String host, String token) {
        if (!isLoopback(host) && token.isBlank()) {
            throw new InputException("refusing to listen on " + host + " without a token, because anyone who reaches"
                    + " the service can run SQL. Set LOCKSTEP_TOKEN to a long random secret.");
        }
    }

    public static boolean isLoopback(String host) {
        try {
            return InetAddress.getByName(host).isLoopbackAddress();
        } catch (UnknownHostException e) {
            throw new InputException("cannot listen on " + host + ": no such address");
        }
    }
}
