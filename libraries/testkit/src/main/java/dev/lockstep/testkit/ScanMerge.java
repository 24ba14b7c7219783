package dev.lockstep.testkit;

import dev.lockstep.testkit.internal.results.ScanMerging;
import java.util.List;

/**
 * Merges the results of scans that ran apart, as the shards of a CI job do. It takes the {@code scan.json} of each, or directories that
 * have them at any depth, and writes the three files where a scan does.
 */
public final class ScanMerge {
    private ScanMerge() {}

    /** Exits with 1 if {@code -Dlockstep.scan=fail} is set and a finding is not accepted, and with 2 if a file cannot be read. */
    public static void main(String[] files) {
        int status = ScanMerging.run(List.of(files), System.out, System.err);
        if (status != 0) {
            System.exit(status);
        }
    }
}
