package dev.lockstep.core.database.innodb;

import static java.util.stream.Collectors.toSet;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The list of transactions in {@code SHOW ENGINE INNODB STATUS}.
 *
 * @param waiting the sessions that are marked {@code LOCK WAIT}
 * @param working the sessions whose state shows that they wait for none of the server's own locks
 * @param truncated whether the server cut the list, as it does to keep the text under 1 MB
 */
record InnoDbStatus(Set<Long> waiting, Set<Long> working, boolean truncated) {
    private static final String LIST = "\nLIST OF TRANSACTIONS FOR EACH SESSION:\n";
    private static final String CUT = "... truncated...\n";
    /** Where the part above the list is too long already, the server cuts the end instead, and leaves no mark. */
    private static final String END = "END OF INNODB MONITOR OUTPUT";

    private static final Pattern THREAD = Pattern.compile("(?:MariaDB|MySQL) thread id (\\d+),.*");

    static InnoDbStatus parse(String text) {
        // The report of the last deadlock stands above the list, and has marks of its own.
        int list = text.indexOf(LIST);
        int start = list >= 0 ? list : text.indexOf(CUT);
        Set<Long> waiting = new HashSet<>();
        Set<Long> working = new HashSet<>();
        boolean inHeader = false;
        boolean marked = false;
        for (String line :
                start < 0 ? List.<String>of() : text.substring(start).lines().toList()) {
            if (line.startsWith("---TRANSACTION ")) {
                inHeader = true;
                marked = false;
            } else if (inHeader && line.startsWith("LOCK WAIT ")) {
                marked = true;
            } else if (inHeader) {
                // The header ends with the thread. What follows is the user's SQL, which can say anything.
                Matcher thread = THREAD.matcher(line);
                inHeader = !thread.matches();
                if (!inHeader && (marked || !line.endsWith(" lock"))) {
                    (marked ? waiting : working).add(Long.valueOf(thread.group(1)));
                }
            }
        }
        return new InnoDbStatus(waiting, working, list < 0 || text.contains(CUT) || !text.contains(END));
    }

    /** Those of the sessions about which this list says nothing decisive. */
    Set<Long> outsideInnoDb(Set<Long> sessions) {
        return sessions.stream()
                .filter(session -> !waiting.contains(session) && !working.contains(session))
                .collect(toSet());
    }
}
