package dev.lockstep.service.item;

import dev.lockstep.api.ItemView;
import dev.lockstep.home.Secrets;
import dev.lockstep.settings.InputException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An {@code If-Match} header, as RFC 9110 section 13.1.1 gives it: {@code *} or a list, compared strongly. */
record IfMatch(boolean any, Set<String> strongTags) {
    private static final Pattern ELEMENT =
            Pattern.compile("\\G[\\s,]*(W/)?(\"[^\"\\x00-\\x20\\x7F]*\")\\s*(?:,[\\s,]*|$)");

    /** Empty if the request has no such header. Several header lines are one list. */
    static Optional<IfMatch> parse(List<String> lines) {
        if (lines.isEmpty()) {
            return Optional.empty();
        }
        String value = String.join(",", lines).strip();
        if (value.equals("*")) {
            return Optional.of(new IfMatch(true, Set.of()));
        }
        Set<String> tags = new HashSet<>();
        Matcher element = ELEMENT.matcher(value);
        int end = 0;
        while (element.find()) {
            // A weak tag is well formed, and matches nothing.
            if (element.group(1) == null) {
                tags.add(element.group(2));
            }
            end = element.end();
        }
        if (end < value.length()) {
            throw new InputException("If-Match must be * or a list of ETags in double quotes, such as \"3\"");
        }
        return Optional.of(new IfMatch(false, tags));
    }

    /** An item's ETag: its version, which for a timestamp is an instant and so the same in every zone, or a digest. */
    static String tagOf(ItemView item) {
        Object version = item.version();
        return "\"" + (version == null ? Secrets.fingerprint(item.amount() + " " + item.data()) : version) + "\"";
    }

    boolean matches(ItemView item) {
        return any || strongTags.contains(tagOf(item));
    }
}
