package dev.lockstep.cli.race;

import static java.util.Objects.requireNonNull;

import dev.lockstep.api.ItemView;
import dev.lockstep.api.Trace;
import dev.lockstep.result.Environment;
import dev.lockstep.result.TransactionResult;
import dev.lockstep.result.Verdict;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.Settings;
import java.util.List;
import java.util.Map;

/**
 * One cell of the overlap table.
 *
 * @param lostUpdate whether both committed, and the row holds only what T2 wrote over data that it never saw
 * @param documented how T2 should have ended, by docs/versions-and-isolation.md
 * @param attempts how many tries it took for the transactions to overlap as intended
 */
public record RaceRun(
        String scenario,
        Settings settings,
        Environment environment,
        Verdict verdict,
        Map<String, TransactionResult> transactions,
        Map<String, List<ItemView>> finalRows,
        boolean lostUpdate,
        String documented,
        boolean asDocumented,
        Map<String, Trace> requests,
        int attempts) {

    TransactionResult transaction(String name) {
        return requireNonNull(transactions.get(name));
    }

    ItemView finalRow() {
        return requireNonNull(finalRows.get(BuiltInEntities.ITEM)).get(0);
    }
}
