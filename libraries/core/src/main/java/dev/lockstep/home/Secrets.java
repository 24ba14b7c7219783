package dev.lockstep.home;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Random secrets, digests, and keeping passwords out of what is shown. */
public final class Secrets {
    private static final Pattern PASSWORD_PARAMETER = Pattern.compile("(?i)(password\\d?=)[^&;\\s]*");
    private static final Pattern USER_INFO = Pattern.compile("(//[^/:@\\s]*:)[^/\\s]*@");

    private Secrets() {}

    public static String randomHex(int bytes) {
        byte[] random = new byte[bytes];
        new SecureRandom().nextBytes(random);
        return HexFormat.of().formatHex(random);
    }

    public static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }

    /** A short name that changes when the text does. */
    public static String fingerprint(String text) {
        return HexFormat.of().formatHex(sha256().digest(text.getBytes(UTF_8)), 0, 8);
    }

    /** The text without any password that a URL in it carries. */
    public static String redact(String text) {
        return USER_INFO
                .matcher(PASSWORD_PARAMETER.matcher(text).replaceAll("$1***"))
                .replaceAll("$1***@");
    }
}
