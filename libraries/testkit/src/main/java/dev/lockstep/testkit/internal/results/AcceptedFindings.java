package dev.lockstep.testkit.internal.results;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.text.Text;
import dev.lockstep.testkit.internal.limits.RaceException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/** The findings that a team knows of, by their ids. */
public record AcceptedFindings(Set<String> ids) {
    static final String FILE = "lockstep-accepted.txt";

    /** From the nearest such file, up to the root of the repository. */
    public static AcceptedFindings near(Path directory) {
        return Repository.upFrom(directory).stream()
                .map(each -> each.resolve(FILE))
                .filter(Files::exists)
                .findFirst()
                .map(AcceptedFindings::read)
                .orElse(new AcceptedFindings(Set.of()));
    }

    /** Each line begins with an id, and the rest of it is a comment. */
    private static AcceptedFindings read(Path file) {
        Set<String> ids = new TreeSet<>();
        List<String> lines = ScanFiles.read(file).lines().toList();
        for (int number = 1; number <= lines.size(); number++) {
            String word = lines.get(number - 1).strip().split("[\\h#]", -1)[0].toLowerCase(Locale.ROOT);
            if (word.matches("\\p{XDigit}{16}")) {
                ids.add(word);
            } else if (!word.isEmpty()) {
                throw new RaceException(file + ", line " + number + ": '" + Text.printable(word)
                        + "' is no id of a finding. An id has 16 hexadecimal digits, and a comment begins with #.");
            }
        }
        return new AcceptedFindings(ids);
    }

    boolean has(ScanFinding finding) {
        return ids.contains(finding.id());
    }

    /** Throws unless all are accepted, with the lines that would accept the others. */
    public void requireAll(List<ScanFinding> findings) {
        List<ScanFinding> open =
                findings.stream().filter(finding -> !has(finding)).toList();
        if (!open.isEmpty()) {
            RaceException failure = new RaceException("Lockstep's scan has " + Text.count(open.size(), "finding")
                    + " that " + FILE + " does not list. Mend each, or add its line to that file:"
                    + open.stream()
                            .map(finding -> "\n" + finding.id() + "  # "
                                    + Text.printable(finding.harm() + ": " + ScanFinding.inWords(finding.calls()) + ", "
                                            + finding.location()))
                            .collect(joining()));
            failure.setStackTrace(new StackTraceElement[0]);
            throw failure;
        }
    }
}
