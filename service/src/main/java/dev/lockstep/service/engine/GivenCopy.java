package dev.lockstep.service.engine;

import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.snapshot.Snapshot;
import dev.lockstep.core.text.Text;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.service.sandbox.Sandbox;
import dev.lockstep.settings.BuiltInEntities;
import dev.lockstep.settings.InputException;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The given rows as they were first made for a plan. Making them again can draw other random values and times, so each
 * later play has those replaced by the first ones. The copy also tells which rows of a large table have changed.
 */
final class GivenCopy {
    private static final int MOST_ROWS = 250_000;
    private static final int FEW_ROWS = 500;
    private static final int LONGEST_PLAIN_INSERT = 20_000;
    private static final Pattern LITERAL_INSERT = Pattern.compile(
            "(?i)\\s*insert\\s+into\\s+\\S+\\s*(\\([^()]*+\\))?\\s*values(?:[^\\p{L}@]|null|true|false)*+");
    private static final Pattern PLAIN_DEFINITION =
            Pattern.compile("(?is)\\s*create\\s+(table|(unique\\s+)?index)\\s.*");
    private static final Pattern OWN_VALUES =
            Pattern.compile("(?i)\\bdefault\\s++(?!null|true|false|not\\b|[-\\d,)])|\\b(select|timestamp)\\b");

    private static final Duration NEAR = Duration.ofMinutes(30);
    private static final Pattern BY_ORDER = Pattern.compile("(?i)[<>]|\\bbetween\\b");

    private final Sandbox sandbox;
    private final Snapshot snapshot;
    private final boolean expires;

    /** Call it when the given rows are in place. */
    GivenCopy(ScenarioRunner runner) throws SQLException {
        this.sandbox = runner.sandbox();
        AtomicReference<@Nullable Snapshot> first = runner.plan().firstLaid();
        this.snapshot = sandbox.outsideTransaction(() -> {
            TableStore store = sandbox.store();
            if (first.get() == null) {
                try {
                    first.compareAndSet(null, new Snapshot(store, MOST_ROWS));
                } catch (Snapshot.TooLargeException e) {
                    throw new InputException(
                            "a scenario can be given " + Text.number(MOST_ROWS) + " rows and 128 MB at most");
                }
            }
            return requireNonNull(first.get()).in(store);
        });
        this.expires = runner.plan().scenario().steps().stream()
                        .anyMatch(step -> step.verb().hasStatement()
                                && BY_ORDER.matcher(step.subject()).find()
                                && SqlText.words(step.subject()).stream().anyMatch(Engine.CLOCK.asMatchPredicate()))
                && expires(snapshot);
    }

    /** False where the rows are few, and plainly the same each time: most scenarios, which need not pay for a copy. */
    static boolean isNeededFor(Scenario scenario) {
        int longest = LONGEST_PLAIN_INSERT / Math.max(1, scenario.given().size() / 10);
        return scenario.given().size() > FEW_ROWS
                || !scenario.schema().stream().allMatch(setup -> makesNoValues(SqlText.code(setup.subject())))
                || !scenario.given().stream()
                        .allMatch(setup -> setup.isSql()
                                ? setup.subject().length() <= longest && insertsLiterals(setup.subject())
                                : BuiltInEntities.NAMES.contains(setup.subject()));
    }

    private static boolean makesNoValues(String definition) {
        return PLAIN_DEFINITION.matcher(definition).matches()
                && !OWN_VALUES.matcher(definition).find();
    }

    private static boolean insertsLiterals(String sql) {
        return !sql.contains("${")
                && LITERAL_INSERT.matcher(SqlText.code(sql)).matches()
                && !sql.matches("(?is).*'(now|today)'.*");
    }

    Instant takenAt() {
        return snapshot.takenAt();
    }

    /**
     * Whether steps hold a given time against a clock that may pass it while the plays go on. Each play then needs times of
     * its own, which are compared by their distance from the clock.
     */
    boolean expires() {
        return expires;
    }

    private static boolean expires(Snapshot snapshot) {
        LocalDateTime now = LocalDateTime.ofInstant(snapshot.takenAt(), ZoneOffset.UTC);
        String from = now.minus(NEAR).toString().replace('T', ' ');
        String to = now.plus(NEAR).toString().replace('T', ' ');
        return !isLarge(snapshot)
                && snapshot.store().tables().stream()
                        .flatMap(table -> snapshot.rows(table.name()).stream())
                        .flatMap(row -> row.values().stream())
                        .anyMatch(value -> value != null
                                && value.length() >= 19
                                && value.charAt(10) == ' '
                                && value.compareTo(from) >= 0
                                && value.compareTo(to) <= 0);
    }

    private static boolean isLarge(Snapshot snapshot) {
        return snapshot.size() > Scenario.MOST_ROWS - FEW_ROWS;
    }

    /** Turns the rows that have just been made into the first ones. */
    void pin() throws SQLException {
        sandbox.outsideTransaction(() -> {
            snapshot.refill();
            return snapshot;
        });
    }

    /** The tables of which a result shows only what changed, with how many rows each was given. */
    Map<Table, Integer> largeTables() {
        Map<Table, Integer> sizes = new LinkedHashMap<>();
        snapshot.store()
                .tables()
                .forEach(table -> sizes.put(table, snapshot.rows(table.name()).size()));

        sizes.values().removeIf(size -> !isLarge(snapshot) || size <= FEW_ROWS);
        return sizes;
    }

    List<Snapshot.Difference> differences() throws SQLException {
        return sandbox.outsideTransaction(snapshot::differences);
    }
}
