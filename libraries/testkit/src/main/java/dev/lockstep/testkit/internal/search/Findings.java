package dev.lockstep.testkit.internal.search;

import dev.lockstep.testkit.internal.finding.CauseFinder;
import dev.lockstep.testkit.internal.finding.RaceFinding;
import dev.lockstep.testkit.internal.finding.Violation;
import dev.lockstep.testkit.internal.spec.RaceSpec;
import dev.lockstep.testkit.internal.state.RaceDatabase;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** One finding for each cause that a search has met, and whether it is worth going on for a worse one. */
final class Findings {
    private static final int MORE_ORDERS = 300;

    /** Each takes seconds to be sure of. */
    private static final int MOST_HANGS = 2;

    final List<SearchResult.Met> met = new ArrayList<>();
    private final RaceSpec spec;
    private final RaceDatabase database;
    private final Set<Object> known = new HashSet<>();

    private int hangs;

    Findings(RaceSpec spec, RaceDatabase database) {
        this.spec = spec;
        this.database = database;
    }

    private RaceFinding explained(Violation violation) {
        return new RaceFinding(spec.names(), violation, CauseFinder.of(violation, database));
    }

    /** Asked before it is confirmed. */
    boolean isNew(Violation violation) {
        hangs += violation.kind() == Violation.Kind.HANG ? 1 : 0;
        return met.isEmpty() || !known.contains(explained(violation).key());
    }

    /** The confirmed one has more detail, and so can have another cause than it seemed to. */
    void add(Violation confirmed, Violation seeming, long order) {

        RaceFinding finding = explained(confirmed);
        if (known.add(finding.key())) {
            met.add(new SearchResult.Met(finding, order));
        }
        known.add(explained(seeming).key());
    }

    boolean suffice(long played) {
        return !met.isEmpty()
                && (met.stream().anyMatch(each -> each.finding().violation().harm() == Violation.Damage.DATA)
                        || played >= met.get(0).order() + MORE_ORDERS
                        || hangs >= MOST_HANGS);
    }
}
